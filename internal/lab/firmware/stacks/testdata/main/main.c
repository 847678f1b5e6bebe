/* Empty jobs, on every path through chronos_delay() and to the end of their tasks. */
#include "chronos.h"

void empty_task(void *arg)
{
    (void)arg;
    while (chronos_delay() != CHRONOS_STOPPED) {
    }
}

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());
    for (unsigned round = 0; round < 30; round++) {
        const TaskHandle_t task = chronos_task_handle(round % CHRONOS_NUM_TASKS);
        vTaskDelay(1);
        xTaskAbortDelay(task);
        vTaskSuspend(task);
        vTaskResume(task);
    }
    ESP_ERROR_CHECK(chronos_stop());
}
