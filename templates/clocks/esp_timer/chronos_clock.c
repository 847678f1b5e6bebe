#include "chronos_clock.h"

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

void chronos_clock_shut_down(void)
{
    (void)esp_timer_stop(chronos_clocks[0]);
    (void)esp_timer_delete(chronos_clocks[0]);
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
