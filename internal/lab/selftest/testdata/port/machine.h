/* The simulated chip, as its parts see each other. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define CORES 2
#define MICROSECOND UINT64_C(1000)
#define MILLISECOND (1000 * MICROSECOND)

/* In nanoseconds. */
extern uint64_t machine_time;
extern uint32_t machine_seed;

/* Sleeps until this core has an interrupt. */
void machine_wait(void);
/* A device's next interrupt has moved. */
void machine_reschedule(void);

/* The counter begins that far into the first tick. */
void systick_init(uint64_t head_start);
uint64_t systick_next_interrupt(int core);
void systick_interrupt(int core);
/* Leaves out time that is about to pass. */
void systick_hold(uint64_t duration);
void systick_check_watchdog(void);

void ipc_init(void);
