/* What the kernel, Chronos and the tests use of the rest of ESP-IDF. Each of its headers is made to
 * include this one. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "sdkconfig.h"

#define IRAM_ATTR
#define DRAM_ATTR
#define __NOINIT_ATTR
#define FORCE_INLINE_ATTR static inline
#define ESP_STATIC_ASSERT _Static_assert
#define esp_rom_printf printf
#define ESP_LOGE(tag, format, ...) printf(format "\n", ##__VA_ARGS__)
#define ESP_LOGW ESP_LOGE

typedef enum { ESP_OK, ESP_ERR_INVALID_ARG, ESP_ERR_INVALID_STATE, ESP_ERR_NOT_FOUND } esp_err_t;
#define esp_err_to_name(err) "an error"

_Noreturn void esp_system_abort(const char *reason);
_Noreturn void esp_restart(void);
int64_t esp_timer_get_time(void);
uint32_t esp_cpu_get_cycle_count(void);
uint32_t esp_rom_get_cpu_ticks_per_us(void);
esp_err_t esp_register_freertos_tick_hook_for_cpu(void (*hook)(void), unsigned core);

typedef struct {
    int owner, depth;
} portMUX_TYPE;

#include "hardware_timers.h"

#define SOC_SYSTIMER_ALARM_MISS_COMPENSATE 1
#define SYSTIMER_ALARM_OS_TICK_CORE0 0
#define systimer_ll_counter_snapshot(timer, counter) systimer_capture()
#define systimer_ll_is_counter_value_valid(timer, counter) true
#define systimer_ll_get_counter_value_high(timer, counter) ((uint32_t)(systimer_captured() >> 32))
#define systimer_ll_get_counter_value_low(timer, counter) ((uint32_t)systimer_captured())

extern int SYSTIMER;
void systimer_capture(void);
uint64_t systimer_captured(void);
uint64_t systimer_us_to_ticks(uint64_t us);
void systimer_ll_enable_alarm(int *timer, uint32_t id, bool enable);
void systimer_ll_enable_alarm_oneshot(int *timer, uint32_t id);
void systimer_ll_set_alarm_target(int *timer, uint32_t id, uint64_t count);
void systimer_ll_apply_alarm_value(int *timer, uint32_t id);
void systimer_ll_clear_alarm_int(int *timer, uint32_t id);
