#include <sys/param.h>

#include "chronos_spawn.h"
#include "esp_rom_sys.h"
#include "esp_timer.h"
#include "measure/chronos_kernel_state.h"

/* What the kernel fills a new stack with. */
#define UNUSED_STACK 0xa5

/* Only the task itself writes these, and each is read in one step. */
static struct {
    volatile uint32_t execution_us, response_us;
} worst[CHRONOS_NUM_TASKS];

static uint32_t at_least(uint32_t so_far, uint64_t time)
{
    return (uint32_t)MIN(MAX(so_far, time), UINT32_MAX);
}

void chronos_measure_begin(void)
{
    /* Asked now, it holds even if the job puts the chip to sleep. */
    (void)chronos_release_time();
    (void)chronos_take_cycles();
}

void chronos_measure_end(chronos_task_t task)
{
    const uint64_t cycles = chronos_take_cycles();
    const int64_t end = esp_timer_get_time(), release = chronos_release_time();
    if (release >= 0) {
        /* Frequency scaling keeps the clock at its fastest for as long as a task runs. */
        const uint32_t mhz = esp_rom_get_cpu_ticks_per_us();
        worst[task].execution_us = at_least(worst[task].execution_us, (cycles + mhz - 1) / mhz);
        worst[task].response_us = at_least(worst[task].response_us, (uint64_t)MAX(end - release, 0));
    }
}

int32_t __real_chronos_delay(void);

int32_t __wrap_chronos_delay(void)
{
    const unsigned number = chronos_tcb_number(xTaskGetCurrentTaskHandle());
    /* Any other caller is about to be refused. */
    if (number < CHRONOS_NUM_TCBS && xPortCanYield()) {
        chronos_measure_end((chronos_task_t)CHRONOS_ARG(number));
    }
    const int32_t result = __real_chronos_delay();
    chronos_measure_begin();
    return result;
}

/* Unlike uxTaskGetStackHighWaterMark(), this works for a task that has ended or has yet to be created. */
static uint32_t free_stack(unsigned number)
{
    const chronos_spec_t *spec = &chronos_specs[number];
    /* The esp32p4 saves its coprocessors at the bottom of a stack, and moves the TCB's pointer above them. */
    const uint8_t *const moved = chronos_kernel_stack_bottom(chronos_tcb(number)), *const top = (const uint8_t *)spec->stack + spec->stack_bytes;
    const uint8_t *const bottom = moved != NULL ? moved : (const uint8_t *)spec->stack;
    uint32_t bytes = 0;
    while (bottom + bytes < top && bottom[bytes] == UNUSED_STACK) {
        bytes++;
    }
    return bytes;
}

chronos_measurements_t chronos_measurements(chronos_task_t task)
{
    return (chronos_measurements_t){worst[task].execution_us, worst[task].response_us, free_stack(CHRONOS_TCB_OF(task))};
}
