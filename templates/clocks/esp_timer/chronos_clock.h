/* The dispatcher's clock where the chip may sleep, and the GPTimers with it. ESP-IDF wakes the chip for an
 * esp_timer's alarm, and afterwards moves that timer's count on by the time asleep. The kernel lock guards
 * this state. esp_timer never takes that lock while it holds its own. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "chronos_config.h"
#include "esp_attr.h"
#include "esp_err.h"
#include "esp_timer.h"

#define CHRONOS_CLOCK_ALLOWS_SLEEP

typedef esp_timer_handle_t chronos_clock_t;

extern chronos_clock_t chronos_clocks[CHRONOS_NUM_TIMERS];
extern int64_t chronos_clock_origin;
extern uint64_t chronos_clock_alarm;

/* Without the kernel lock. */
esp_err_t chronos_clock_acquire(void);
void chronos_clock_shut_down(void);

/* An alarm that has passed is not set. Callers look again. */
void chronos_clock_set_alarm(chronos_clock_t timer, uint64_t count);

#define chronos_clock_start(timer) ((void)(timer), chronos_clock_origin = esp_timer_get_time())
#define chronos_clock_read(timer) ((void)(timer), (uint64_t)(esp_timer_get_time() - chronos_clock_origin))
#define chronos_clock_disarm(timer) ((void)(timer))
#define chronos_clock_has_fired(timer) (chronos_clock_read(timer) >= chronos_clock_alarm)
#define chronos_clock_acknowledge(timer) ((void)(timer))
