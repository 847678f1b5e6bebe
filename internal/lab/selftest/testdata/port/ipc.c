/* Calls on another core. As in ESP-IDF by default, they run there at the caller's priority. */
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "freertos/task.h"
#include "machine.h"

static struct service {
    TaskHandle_t task;
    SemaphoreHandle_t done;
    void (*function)(void *);
    void *arg;
} services[CORES];

static void serve(void *arg)
{
    struct service *service = arg;
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        service->function(service->arg);
        xSemaphoreGive(service->done);
    }
}

void ipc_init(void)
{
    for (int core = 0; core < CORES; core++) {
        services[core].done = xSemaphoreCreateBinary();
        xTaskCreatePinnedToCore(serve, "ipc", configMINIMAL_STACK_SIZE, &services[core], configMAX_PRIORITIES - 1,
                                &services[core].task, core);
    }
}

void host_call_on_core(int core, void (*function)(void *), void *arg)
{
    if (core == xPortGetCoreID()) {
        function(arg);
        return;
    }
    struct service *service = &services[core];
    service->function = function;
    service->arg = arg;
    vTaskPrioritySet(service->task, uxTaskPriorityGet(NULL));
    xTaskNotifyGive(service->task);
    xSemaphoreTake(service->done, portMAX_DELAY);
}
