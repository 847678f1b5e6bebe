#include "chronos_clock.h"

#include <sys/param.h>

#include "chronos_core.h"

chronos_clock_t chronos_clocks[CHRONOS_NUM_TIMERS];
int64_t chronos_clock_origin;
uint64_t chronos_clock_alarm;

esp_err_t chronos_clock_acquire(void)
{
    const esp_timer_create_args_t args = {
        .callback = chronos_dispatcher_interrupt,
        .arg = chronos_clocks,
        .dispatch_method = ESP_TIMER_ISR,
        .name = CHRONOS_LOG_TAG,
    };
    return esp_timer_create(&args, chronos_clocks);
}

/* The timer is not deleted: esp_timer's interrupt may still be using it on the other core. */
void chronos_clock_shut_down(void)
{
    (void)esp_timer_stop(chronos_clocks[0]);
}

void IRAM_ATTR chronos_clock_set_alarm(chronos_clock_t timer, uint64_t count)
{
    chronos_clock_alarm = count;
    (void)esp_timer_stop(timer); /* which fails if it has fired */
    /* esp_timer counts from a later reading than this, so the alarm is never early. */
    const uint64_t now = chronos_clock_read(timer);
    if (count != CHRONOS_NEVER && count > now) {
        (void)esp_timer_start_once(timer, count - now);
    }
}

/* The next alarm of the timers that are dispatched from the task, and of those from the interrupt. */
extern uint64_t timestamp_id[2];
extern portMUX_TYPE s_time_update_lock;
void __real_esp_timer_impl_try_to_set_next_alarm(void);

/* esp_timer's interrupt begins by forgetting the earlier of those, which it takes to be due. But a task may have
 * served that release meanwhile, and then the next one would be forgotten. The linker sends the call here. */
void IRAM_ATTR __wrap_esp_timer_impl_try_to_set_next_alarm(void)
{
    portENTER_CRITICAL_ISR(&s_time_update_lock);
    if (MIN(timestamp_id[0], timestamp_id[1]) <= (uint64_t)esp_timer_get_time()) {
        __real_esp_timer_impl_try_to_set_next_alarm();
    }
    portEXIT_CRITICAL_ISR(&s_time_update_lock);
}
