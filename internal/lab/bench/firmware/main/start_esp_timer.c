/* The rival: one periodic esp_timer a task, dispatched from the interrupt, each notifying its task. */
#include "bench.h"
#include "esp_attr.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

static void IRAM_ATTR release(void *task)
{
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveFromISR(task, &woken);
    if (woken) {
        esp_timer_isr_dispatch_need_yield();
    }
}

static void run(void *arg)
{
    for (;;) {
        ulTaskNotifyTake(pdFALSE, portMAX_DELAY);
        bench_job((uintptr_t)arg);
    }
}

void bench_start(void)
{
    static TaskHandle_t tasks[BENCH_TASKS];
    static esp_timer_handle_t timers[BENCH_TASKS];

    for (uintptr_t task = 0; task < BENCH_TASKS; task++) {
        const BaseType_t created =
            xTaskCreatePinnedToCore(run, "bench", BENCH_STACK, (void *)task, bench_tasks[task].priority, &tasks[task], BENCH_CORE_OF(task));
        configASSERT(created == pdPASS);
        const esp_timer_create_args_t timer = {.callback = release, .arg = tasks[task], .dispatch_method = ESP_TIMER_ISR};
        ESP_ERROR_CHECK(esp_timer_create(&timer, &timers[task]));
    }
    /* As close together as they can be, so that releases which coincide share an interrupt. */
    vTaskSuspendAll();
    for (uintptr_t task = 0; task < BENCH_TASKS; task++) {
        bench_first_release(task);
        ESP_ERROR_CHECK(esp_timer_start_periodic(timers[task], bench_tasks[task].period * bench_factor));
        xTaskNotifyGive(tasks[task]);
    }
    xTaskResumeAll();
}
