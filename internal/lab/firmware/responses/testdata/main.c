/* Each job runs for a number of instructions that the test writes into `turns`. */
#include "chronos.h"

volatile uint32_t turns[CHRONOS_NUM_TASKS];

void busy_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        uint32_t left = turns[(uintptr_t)arg];
        __asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(left));
    }
}

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());
    vTaskSuspend(NULL);
}
