/* Each job runs for a number of instructions that the test writes into `loops`. */
#include "chronos.h"

/* The bounds are for the slow path, which only reading a job's counters would send it down. */
#if __has_include("chronos_core.h")
#include "chronos_core.h"
#define TAKE_SLOW_PATH(task) (chronos_records[task].state |= CHRONOS_SLOW) /* which loses the job from the count */
#else
#define TAKE_SLOW_PATH(task)
#endif

volatile uint32_t loops[CHRONOS_NUM_TASKS];

void busy_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        uint32_t left = loops[(uintptr_t)arg];
        TAKE_SLOW_PATH((uintptr_t)arg);
        __asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(left));
    }
}

#ifdef CHRONOS_HAS_WORKERS
#include "chronos_workers.h"

void busy_callback(void *arg)
{
    uint32_t left = loops[(uintptr_t)arg];
    chronos_callbacks[(uintptr_t)arg].needs_slow_path = true;
    __asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(left));
}
#endif

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());
    vTaskSuspend(NULL);
}
