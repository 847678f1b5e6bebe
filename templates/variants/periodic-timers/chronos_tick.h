/* Between the timers' interrupt and the variant's way of keeping the tasks that wait. */
#pragma once

#include "chronos_job.h"

/* A timer's tick has moved on from `previous`: by one period, or by more after a late interrupt. */
void chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick);

/* Gives a task its releases up to a time, of which there is at least one. */
void chronos_release_until(chronos_record_t *task, uint64_t time);

/* Releases a task that waits and is due. */
FORCE_INLINE_ATTR void chronos_release_due(chronos_batch_t *batch, chronos_record_t *task, uint64_t tick)
{
    if (task->job.place.release != tick) {
        chronos_release_until(task, tick);
        return;
    }
    task->job.place.release = tick + task->job.place.period_us;
    chronos_run_t run;
    if (chronos_kernel_begin_run(batch, &run, &task->tcb)) {
        chronos_kernel_end_run(batch, &run);
        task->state = CHRONOS_FAST_RELEASED;
    } else {
        chronos_release(&task->job, 1);
    }
}
