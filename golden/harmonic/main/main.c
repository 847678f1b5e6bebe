/* This file is yours: chronosgen wrote it once, and will not touch it again. */
#include <inttypes.h>

#include "chronos.h"
#include "esp_log.h"

#define REPORT_EVERY_MS 2000

void ap_gps_update_task(void *arg)
{
    (void)arg;
    /* Set-up goes here. */
    while (chronos_delay() != CHRONOS_STOPPED) {
        /* One job goes here. */
    }
}

void say_task(void *arg)
{
    (void)arg;
    /* Set-up goes here. */
    while (chronos_delay() != CHRONOS_STOPPED) {
        /* One job goes here. */
    }
}

void report(void *arg)
{
    (void)arg;
    /* Set-up goes here. */
    while (chronos_delay() != CHRONOS_STOPPED) {
        /* One job goes here. */
    }
}

void run_task(void *arg)
{
    (void)arg;
    /* Set-up goes here. */
    while (chronos_delay() != CHRONOS_STOPPED) {
        /* One job goes here. */
    }
}

void join(void *arg)
{
    (void)arg;
    /* Set-up goes here. */
    while (chronos_delay() != CHRONOS_STOPPED) {
        /* One job goes here. */
    }
}

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());

    for (;;) {
        vTaskDelay(pdMS_TO_TICKS(REPORT_EVERY_MS));
        for (chronos_task_t task = 0; task < CHRONOS_NUM_TASKS; task++) {
            chronos_stats_t stats;
            if (chronos_task_handle(task) != NULL && chronos_get_stats(task, &stats) == ESP_OK) {
                ESP_LOGI("app", "%-15s %" PRIu64 " jobs, %" PRIu64 " overruns, %" PRIu64 " deadline misses",
                         chronos_task_name(task), stats.releases, stats.overruns, stats.deadline_misses);
            }
        }
    }
}
