/* Empty jobs, on every path through chronos_delay() and to the end of their tasks. */
#include "chronos.h"

/* One ends while the others run. */
static volatile bool has_ended;

void empty_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED && !(has_ended && arg == (void *)CHRONOS_TASK_FAST)) {
    }
}

void empty_callback(void *arg)
{
    (void)arg;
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
    has_ended = true;
    vTaskDelay(1);
    ESP_ERROR_CHECK(chronos_stop());
}
