/* The tests' own clock, which is esp_timer's. Times are in microseconds from t0. */
#pragma once

#include <stdint.h>

#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#define MS INT64_C(1000)
#define SECOND (1000 * MS)
#define TICK (SECOND / configTICK_RATE_HZ)
#define DAY (86400 * SECOND)

/* Enough for every task to be released at once and run, on a board too. */
#define LATENCY 400

/* By esp_timer, and never later than the true t0. */
extern int64_t t0;

int64_t now(void);
void spin_until(int64_t time);
void sleep_until(int64_t time);
