/* A rival of callbacks: one periodic esp_timer a task, whose job runs in ESP-IDF's timer task. */
#include "bench.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

void bench_start(void)
{
    static esp_timer_handle_t timers[BENCH_TASKS];

    for (uintptr_t task = 0; task < BENCH_TASKS; task++) {
        const esp_timer_create_args_t timer = {.callback = bench_callback, .arg = (void *)task};
        ESP_ERROR_CHECK(esp_timer_create(&timer, &timers[task]));
    }
    /* As close together as they can be, so that releases which coincide share an interrupt. */
    vTaskSuspendAll();
    for (uintptr_t task = 0; task < BENCH_TASKS; task++) {
        bench_first_release(task);
        ESP_ERROR_CHECK(esp_timer_start_periodic(timers[task], bench_tasks[task].period * bench_factor));
    }
    xTaskResumeAll();
}
