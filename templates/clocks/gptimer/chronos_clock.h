/* The hardware timers: counters of microseconds that run free, each with a one-shot alarm. Their
 * registers are guarded by the kernel lock. */
#pragma once

#include <stdint.h>

#include "chronos_config.h"
#include "esp_attr.h"
#include "esp_err.h"
#include "hal/timer_ll.h"

typedef struct {
    timg_dev_t *group;
    /* The group's address, moved on so that this timer's registers are where the first timer's would be.
     * The address of each is then a constant away. */
    timg_dev_t *as_first;
    uint32_t alarm_event;
} chronos_clock_t;

extern chronos_clock_t chronos_clocks[CHRONOS_NUM_TIMERS];

/* Takes all the timers or none. Without the kernel lock. */
esp_err_t chronos_clock_acquire(void);
/* Stops the timers and gives them back. Without the kernel lock. */
void chronos_clock_shut_down(void);

#define CHRONOS_ONE_TIMER_A_GROUP (sizeof((timg_dev_t *)0)->hw_timer == sizeof((timg_dev_t *)0)->hw_timer[0])

FORCE_INLINE_ATTR timg_dev_t *chronos_clock_registers(chronos_clock_t timer)
{
    return CHRONOS_ONE_TIMER_A_GROUP ? timer.group : timer.as_first;
}

FORCE_INLINE_ATTR void chronos_clock_start(chronos_clock_t timer)
{
    timer_ll_enable_counter(chronos_clock_registers(timer), 0, true);
}

FORCE_INLINE_ATTR uint64_t chronos_clock_read(chronos_clock_t timer)
{
    timer_ll_trigger_soft_capture(chronos_clock_registers(timer), 0);
    return timer_ll_get_counter_value(chronos_clock_registers(timer), 0);
}

/* An alarm is written in two halves, and one that is armed meanwhile may fire for a time that was never meant.
 * Firing disarms it, so only a caller that moves it before then needs this. */
FORCE_INLINE_ATTR void chronos_clock_disarm(chronos_clock_t timer)
{
    timer_ll_enable_alarm(chronos_clock_registers(timer), 0, false);
}

/* An alarm that the counter has passed by the time it is set might never fire, so callers look again
 * after setting it. If it does fire, that interrupt finds nothing due. */
FORCE_INLINE_ATTR void chronos_clock_set_alarm(chronos_clock_t timer, uint64_t count)
{
    timer_ll_set_alarm_value(chronos_clock_registers(timer), 0, count);
    timer_ll_enable_alarm(chronos_clock_registers(timer), 0, true);
}

FORCE_INLINE_ATTR bool chronos_clock_has_fired(chronos_clock_t timer)
{
    return timer_ll_get_intr_status(timer.group) & timer.alarm_event;
}

FORCE_INLINE_ATTR void chronos_clock_acknowledge(chronos_clock_t timer)
{
    timer_ll_clear_intr_status(timer.group, CHRONOS_ONE_TIMER_A_GROUP ? TIMER_LL_EVENT_ALARM(0) : timer.alarm_event);
}
