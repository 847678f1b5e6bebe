/* The paper's baseline: a bare loop around xTaskDelayUntil(), on the unpatched kernel. */
#include "bench.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

static TickType_t first_release;

static void run(void *arg)
{
    const TickType_t period = bench_tasks[(uintptr_t)arg].period * bench_factor * configTICK_RATE_HZ / 1000000;
    TickType_t previous = xTaskGetTickCount();
    xTaskDelayUntil(&previous, first_release - previous);
    for (;;) {
        bench_job((uintptr_t)arg);
        xTaskDelayUntil(&previous, period);
    }
}

void bench_start(void)
{
    first_release = xTaskGetTickCount() + pdMS_TO_TICKS(100);
    for (uintptr_t task = 0; task < BENCH_TASKS; task++) {
        const BaseType_t created =
            xTaskCreatePinnedToCore(run, "bench", BENCH_STACK, (void *)task, bench_tasks[task].priority, NULL, BENCH_CORE_OF(task));
        configASSERT(created == pdPASS);
    }
}
