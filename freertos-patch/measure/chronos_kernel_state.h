/* What `measure` reads of the kernel's private state. It needs no patch and no lock, so it serves every variant. */
#ifndef CHRONOS_KERNEL_STATE_H
#define CHRONOS_KERNEL_STATE_H

#include "esp_attr.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

extern TaskHandle_t volatile pxCurrentTCBs[];

/* The kernel's functions that would tell may be in flash. */
FORCE_INLINE_ATTR TaskHandle_t chronos_kernel_running_task(unsigned core)
{
    return pxCurrentTCBs[core];
}

/* NULL for a task that has yet to be created. */
FORCE_INLINE_ATTR const uint8_t *chronos_kernel_stack_bottom(const StaticTask_t *task)
{
    return task->pxDummy6;
}

#endif
