/* Four timers at their least helpful: an alarm set in the past never fires. */
#include <assert.h>

#include "driver/gptimer.h"

#define MICROSECOND 1000

const struct timer_signals timer_group_periph_signals = {{{{0, 1}}, {{2, 3}}}};

static timg_dev_t devices[2];
static struct gptimer_group groups[2] = {{.group_id = 0}, {.group_id = 1}};
static struct gptimer timers[TIMER_SOURCES];

static uint64_t alarm_time(const struct hardware_timer *timer)
{
    return timer->running && timer->alarm_on ? timer->started + timer->alarm * MICROSECOND : NEVER;
}

static struct hardware_timer *at(timg_dev_t *group, uint32_t index)
{
    struct hardware_timer *timer = &group->hw_timer[index];
    if (alarm_time(timer) <= host_time()) {
        timer->raised = true;
        timer->alarm_on = false;
    }
    return timer;
}

static struct hardware_timer *of_source(int source)
{
    return at(&devices[source / 2], source % 2);
}

static void drop_past_alarm(struct hardware_timer *timer)
{
    timer->alarm_on &= alarm_time(timer) > host_time();
    host_register_accessed();
}

void timer_ll_enable_counter(timg_dev_t *group, uint32_t index, bool enable)
{
    at(group, index)->started = host_time();
    group->hw_timer[index].running = enable;
    host_register_accessed();
}

void timer_ll_trigger_soft_capture(timg_dev_t *group, uint32_t index)
{
    struct hardware_timer *timer = at(group, index);
    assert(timer->running);
    timer->captured = (host_time() - timer->started) / MICROSECOND;
    host_register_accessed();
}

uint64_t timer_ll_get_counter_value(timg_dev_t *group, uint32_t index)
{
    return group->hw_timer[index].captured;
}

void timer_ll_set_alarm_value(timg_dev_t *group, uint32_t index, uint64_t count)
{
    at(group, index)->alarm = count;
    drop_past_alarm(&group->hw_timer[index]);
}

void timer_ll_enable_alarm(timg_dev_t *group, uint32_t index, bool enable)
{
    at(group, index)->alarm_on = enable;
    drop_past_alarm(&group->hw_timer[index]);
}

/* These two take the mask of one timer. */

void timer_ll_enable_intr(timg_dev_t *group, uint32_t mask, bool enable)
{
    at(group, mask >> 1)->interrupt_on = enable;
    host_register_accessed();
}

void timer_ll_clear_intr_status(timg_dev_t *group, uint32_t mask)
{
    at(group, mask >> 1)->raised = false;
    host_register_accessed();
}

static uint64_t interrupt_time(int source, int core)
{
    const struct hardware_timer *timer = of_source(source);
    if (timer->handler == NULL || !timer->interrupt_on || timer->core != core) {
        return NEVER;
    }
    return timer->raised ? host_time() : alarm_time(timer);
}

uint64_t timers_next_interrupt(int core)
{
    uint64_t next = NEVER;
    for (int source = 0; source < TIMER_SOURCES; source++) {
        const uint64_t time = interrupt_time(source, core);
        next = time < next ? time : next;
    }
    return next;
}

void timers_interrupt(int core)
{
    int source = 0;
    while (interrupt_time(source, core) > host_time()) {
        assert(++source < TIMER_SOURCES);
    }
    struct hardware_timer *timer = of_source(source);
    timer->in_handler = true;
    timer->handler(timer->arg);
    timer->in_handler = false;
}

uint64_t timers_first_start(void)
{
    return of_source(0)->started;
}

esp_err_t esp_intr_alloc(int source, int flags, intr_handler_t handler, void *arg, intr_handle_t *handle)
{
    assert(flags & ESP_INTR_FLAG_IRAM);
    if (source >= TIMER_SOURCES) {
        host_set_handler(source, handler);
        return ESP_OK;
    }
    *handle = of_source(source);
    (*handle)->handler = handler;
    (*handle)->arg = arg;
    (*handle)->core = host_core();
    return ESP_OK;
}

static void remove_handler(void *timer)
{
    ((struct hardware_timer *)timer)->handler = NULL;
    host_register_accessed();
}

esp_err_t esp_intr_free(intr_handle_t handle)
{
    host_call_on_core(handle->core, remove_handler, handle);
    return ESP_OK;
}

static esp_err_t move(gptimer_handle_t timer, unsigned from, unsigned to)
{
    assert(timer->state == from);
    timer->state = to;
    return ESP_OK;
}

esp_err_t gptimer_new_timer(const gptimer_config_t *config, gptimer_handle_t *handle)
{
    assert(config->resolution_hz == 1000000);
    for (int source = 0; source < TIMER_SOURCES; source++) {
        if (timers[source].state == TIMER_FREE) {
            *handle = &timers[source];
            **handle = (struct gptimer){.group = &groups[source / 2], .timer_id = source % 2, .hal = {&devices[source / 2]}};
            return move(*handle, TIMER_FREE, TIMER_TAKEN);
        }
    }
    return ESP_ERR_NOT_FOUND;
}

esp_err_t gptimer_del_timer(gptimer_handle_t timer)
{
    const struct hardware_timer *hardware = at(timer->hal.dev, timer->timer_id);
    assert(!hardware->in_handler && hardware->handler == NULL && !hardware->running && !hardware->raised);
    return move(timer, TIMER_TAKEN, TIMER_FREE);
}

esp_err_t gptimer_enable(gptimer_handle_t timer)
{
    return move(timer, TIMER_TAKEN, TIMER_ENABLED);
}

esp_err_t gptimer_disable(gptimer_handle_t timer)
{
    return move(timer, TIMER_ENABLED, TIMER_TAKEN);
}

unsigned timers_taken(void)
{
    unsigned count = 0;
    for (int source = 0; source < TIMER_SOURCES; source++) {
        count += timers[source].state != TIMER_FREE;
    }
    return count;
}

/* The rest is for an application's own timer. */

static void call_back(void *arg)
{
    gptimer_handle_t timer = arg;
    timer_ll_clear_intr_status(timer->hal.dev, TIMER_LL_EVENT_ALARM(timer->timer_id));
    timer->callbacks.on_alarm(timer, NULL, NULL);
}

esp_err_t gptimer_register_event_callbacks(gptimer_handle_t timer, const gptimer_event_callbacks_t *callbacks, void *arg)
{
    intr_handle_t interrupt;
    assert(arg == NULL);
    timer->callbacks = *callbacks;
    timer_ll_enable_intr(timer->hal.dev, TIMER_LL_EVENT_ALARM(timer->timer_id), true);
    return esp_intr_alloc((int)(timer - timers), ESP_INTR_FLAG_IRAM, call_back, timer, &interrupt);
}

esp_err_t gptimer_set_alarm_action(gptimer_handle_t timer, const gptimer_alarm_config_t *config)
{
    timer_ll_set_alarm_value(timer->hal.dev, timer->timer_id, config->alarm_count);
    timer_ll_enable_alarm(timer->hal.dev, timer->timer_id, true);
    return ESP_OK;
}

esp_err_t gptimer_start(gptimer_handle_t timer)
{
    timer_ll_enable_counter(timer->hal.dev, timer->timer_id, true);
    return ESP_OK;
}
