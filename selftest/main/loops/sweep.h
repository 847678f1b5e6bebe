/* Repeats a disturbance, one instruction further on each time, until it has met every instruction
 * of some stretch of code. Only the three 1 ms tasks take part. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "watch.h"

/* Calls `disturb` from a job of FAST, for steps 0, 1, 2 and so on until it returns false. The tasks
 * must be back on their grids 3 ms after each. */
void sweep(bool (*disturb)(uint32_t step));

/* On two cores, the timers' interrupt preempts the tasks of one and runs beside those of the other. So
 * there this sweeps twice: from FAST on core 1, and then from EAGER on core 0. Both outrank TWIN.
 * In each step the one that does not disturb calls `meanwhile`, unless that is NULL. */
void sweep_each_core(bool (*disturb)(uint32_t step), void (*meanwhile)(job_t job));

/* The overruns up to the previous step, without those of a task that calls `meanwhile`. Asking for them
 * in a step would send the jobs the slow path through chronos_delay(). */
extern uint64_t sweep_overruns;
