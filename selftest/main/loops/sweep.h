/* Repeats a disturbance, one instruction further on each time, until it has met every instruction
 * of some stretch of code. Only the three 1 ms tasks take part. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Calls `disturb` from a job of FAST, for steps 0, 1, 2 and so on until it returns false. The tasks
 * must be back on their grids 3 ms after each. */
void sweep(bool (*disturb)(uint32_t step));

/* The three tasks' overruns up to the previous step. Asking for them in a step would send their jobs
 * the slow path through chronos_delay(). */
extern uint64_t sweep_overruns;
