/* Bare loops around xTaskDelayUntil(), for the tasks that the test writes into the table. */
#include "chronos.h"

volatile struct {
    uint32_t period, offset, priority, core;
} bare_tasks[128];

static void run(void *task)
{
    const TickType_t period = bare_tasks[(uintptr_t)task].period;
    TickType_t previous = 0;
    xTaskDelayUntil(&previous, pdMS_TO_TICKS(500) + bare_tasks[(uintptr_t)task].offset);
    for (;;) {
        xTaskDelayUntil(&previous, period);
    }
}

void app_main(void)
{
    for (uintptr_t task = 0; bare_tasks[task].period != 0; task++) {
        const BaseType_t core = bare_tasks[task].core > 1 ? tskNO_AFFINITY : (BaseType_t)bare_tasks[task].core;
        const BaseType_t created = xTaskCreatePinnedToCore(run, "bare", 1536, (void *)task, bare_tasks[task].priority, NULL, core);
        configASSERT(created == pdPASS);
    }
}
