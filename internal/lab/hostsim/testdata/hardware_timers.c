/* Four timers at their least helpful: an alarm set in the past never fires. One that a chip would take for
 * another than was meant ends the run. */
#include <assert.h>

#include "driver/gptimer.h"

const struct timer_signals timer_group_periph_signals = {{{{0, 1}}, {{2, 3}}}};

static timg_dev_t devices[2];
static struct gptimer_group groups[2] = {{.group_id = 0}, {.group_id = 1}};
static struct gptimer timers[TIMER_SOURCES];

static uint64_t alarm_time(const struct hardware_timer *timer)
{
    return timer->running && timer->alarm_on ? timer->started + timer->alarm : NEVER;
}

static struct hardware_timer *at(timg_dev_t *group, uint32_t index)
{
    struct hardware_timer *timer = &group->hw_timer[index];
    if (alarm_time(timer) <= sim_now) {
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
    timer->alarm_on &= alarm_time(timer) > sim_now;
}

void timer_ll_enable_counter(timg_dev_t *group, uint32_t index, bool enable)
{
    at(group, index)->started = sim_now;
    group->hw_timer[index].running = enable;
}

void timer_ll_trigger_soft_capture(timg_dev_t *group, uint32_t index)
{
    struct hardware_timer *timer = at(group, index);
    assert(timer->running);
    timer->captured = sim_now - timer->started;
}

uint64_t timer_ll_get_counter_value(timg_dev_t *group, uint32_t index)
{
    return group->hw_timer[index].captured;
}

void timer_ll_set_alarm_value(timg_dev_t *group, uint32_t index, uint64_t count)
{
    assert(count <= UINT64_C(1) << (SOC_TIMER_GROUP_COUNTER_BIT_WIDTH - 1));
    /* A chip is given it in two halves, and compares with what it has in between. */
    assert(!at(group, index)->alarm_on || count == group->hw_timer[index].alarm);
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
}

void timer_ll_clear_intr_status(timg_dev_t *group, uint32_t mask)
{
    at(group, mask >> 1)->raised = false;
}

static uint64_t interrupt_time(int source)
{
    const struct hardware_timer *timer = of_source(source);
    if (timer->handler == NULL || !timer->interrupt_on) {
        return NEVER;
    }
    return timer->raised ? sim_now : alarm_time(timer);
}

uint64_t timers_next_interrupt(void)
{
    uint64_t next = NEVER;
    for (int source = 0; source < TIMER_SOURCES; source++) {
        const uint64_t time = interrupt_time(source);
        next = time < next ? time : next;
    }
    return next;
}

void timers_interrupt(void)
{
    int source = 0;
    while (interrupt_time(source) > sim_now) {
        assert(++source < TIMER_SOURCES);
    }
    struct hardware_timer *timer = of_source(source);
    timer->in_handler = true;
    timer->handler(timer->arg);
    timer->in_handler = false;
}

esp_err_t esp_intr_alloc(int source, int flags, intr_handler_t handler, void *arg, intr_handle_t *handle)
{
    assert(flags & ESP_INTR_FLAG_IRAM);
    *handle = of_source(source);
    (*handle)->handler = handler;
    (*handle)->arg = arg;
    return ESP_OK;
}

esp_err_t esp_intr_free(intr_handle_t handle)
{
    handle->handler = NULL;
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
