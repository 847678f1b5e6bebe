/* Between the tick on demand and the watchdogs, which ESP-IDF feeds from the tick and the idle tasks. */
#ifndef CHRONOS_WATCHDOGS_H
#define CHRONOS_WATCHDOGS_H

#include <sys/param.h>

#include "freertos/FreeRTOS.h"

#if CONFIG_ESP_INT_WDT
#define CHRONOS_FEED_MS MIN(100, CONFIG_ESP_INT_WDT_TIMEOUT_MS / 3)
#else
#define CHRONOS_FEED_MS 100
#endif
/* The most ticks from one tick interrupt to the next. */
#define CHRONOS_LONGEST_TICK_GAP MAX(1, pdMS_TO_TICKS(CHRONOS_FEED_MS))

/* Sets a shorter limit, or that one again, and returns the one before. */
TickType_t chronos_tick_set_longest_gap(TickType_t ticks);

#endif
