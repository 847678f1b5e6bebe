/* Periodic tasks. Each task in the task file is a function. A loop has this shape:
 *
 *     void imu_task(void *arg)    // (chronos_task_t)(uintptr_t)arg says which task this is
 *     {
 *         imu_init();
 *         while (chronos_delay() != CHRONOS_STOPPED) {
 *             read_imu();
 *         }
 *     }
 *
 * A loop that returns ends its task. With `style: callback`, the function does one job and returns:
 *
 *     void imu_callback(void *arg)
 *     {
 *         read_imu();
 *     }
 *
 * Nothing here may be called from an interrupt. */
#pragma once

#include <stdint.h>

#include "chronos_tasks.h"
#include "esp_err.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#ifdef __cplusplus
extern "C" {
#endif

/* xTaskAbortDelay() ended the wait. The next chronos_delay() waits for the same release. */
#define CHRONOS_ABORTED (-1)
/* chronos_stop() was called. There will be no more releases. */
#define CHRONOS_STOPPED (-2)

typedef struct {
    /* Jobs begun. */
    uint64_t releases;
    /* Release times that came while the job before was unfinished, or had yet to begin. */
    uint64_t overruns;
    /* Jobs that were unfinished at their deadline. */
    uint64_t deadline_misses;
} chronos_stats_t;

/* Creates the tasks, waits until each has reached its first chronos_delay(), for at most
 * CONFIG_CHRONOS_START_TIMEOUT_MS, and then starts the clock. A task is released at its offset
 * from that moment, and then once a period. A slower task joins at its next release.
 *
 * Returns ESP_ERR_NOT_FOUND if too few hardware timers or interrupts are free, ESP_ERR_NO_MEM if
 * the timer driver is out of memory, and ESP_ERR_INVALID_STATE if it has been called with success
 * before. After an error it holds nothing and has created no task. */
esp_err_t chronos_start(void);

/* Ends the calling task's job and waits for its next release. Returns the number of releases
 * skipped since its last job (at most INT32_MAX), CHRONOS_ABORTED or CHRONOS_STOPPED. Aborts the
 * firmware if the caller is not one of the task file's loops. */
int32_t chronos_delay(void);

/* Gives the timers back, for good. Every chronos_delay() then returns CHRONOS_STOPPED, and no
 * further callback begins. Returns ESP_ERR_INVALID_STATE before the start and on a second call. */
esp_err_t chronos_stop(void);

/* The task's FreeRTOS handle, or NULL before chronos_start() and once the task is gone. A callback's
 * is that of its worker. */
TaskHandle_t chronos_task_handle(chronos_task_t task);

/* The task's name, shortened if it shares its first 15 bytes with another. NULL for an unknown task. */
const char *chronos_task_name(chronos_task_t task);

/* A consistent snapshot of a task's counters. They stay readable after the task is gone. Returns
 * ESP_ERR_INVALID_ARG for an unknown task or a null pointer. */
esp_err_t chronos_get_stats(chronos_task_t task, chronos_stats_t *stats);

#ifdef __cplusplus
}
#endif
