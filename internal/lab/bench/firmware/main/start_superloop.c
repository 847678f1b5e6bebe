/* A rival of callbacks: one task a core, which wakes at every tick and scans a table in order of priority. */
#include "bench.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

typedef struct {
    TaskFunction_t function;
    void *arg;
    TickType_t period, countdown;
} entry_t;

/* Each ends with an empty entry. */
static entry_t tables[BENCH_CORES][BENCH_TASKS + 1];
static TickType_t first_release;

static void run(void *table)
{
    TickType_t previous = xTaskGetTickCount();
    xTaskDelayUntil(&previous, first_release - previous);
    for (;;) {
        for (entry_t *entry = table; entry->function != NULL; entry++) {
            if (--entry->countdown == 0) {
                entry->countdown = entry->period;
                entry->function(entry->arg);
            }
        }
        xTaskDelayUntil(&previous, 1);
    }
}

void bench_start(void)
{
    first_release = xTaskGetTickCount() + pdMS_TO_TICKS(100);
    for (uintptr_t core = 0; core < BENCH_CORES; core++) {
        entry_t *entry = tables[core];
        for (uint32_t priority = configMAX_PRIORITIES; priority > 0; priority--) {
            for (uintptr_t task = core; task < BENCH_TASKS; task += BENCH_CORES) {
                if (bench_tasks[task].priority == priority) {
                    *entry++ = (entry_t){bench_callback, (void *)task, bench_tasks[task].period * bench_factor * configTICK_RATE_HZ / 1000000, 1};
                }
            }
        }
        const BaseType_t created = xTaskCreatePinnedToCore(run, "bench", BENCH_STACK, tables[core], 10, NULL, BENCH_CORE_OF(core));
        configASSERT(created == pdPASS);
    }
}
