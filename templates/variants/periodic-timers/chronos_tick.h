/* Between the timers' interrupt and the variant's way of keeping the tasks that wait. */
#pragma once

#include "chronos_core.h"

/* A timer's tick has moved on from `previous`: by one period, or by more after a late interrupt. */
void chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick);

/* Tells a task of its releases up to a time, of which there is at least one. */
void chronos_release_until(chronos_record_t *task, uint64_t time);

#if CHRONOS_HAS_LISTS
/* Undoes chronos_dispatcher_add(). */
void chronos_dispatcher_remove(chronos_record_t *task);
#else
#define chronos_dispatcher_remove(task) ((void)(task))
#endif

/* Releases a task that waits and is due. */
FORCE_INLINE_ATTR void chronos_release_due(chronos_batch_t *batch, chronos_record_t *task, uint64_t tick)
{
    if (task->place.release == tick) {
        task->place.release = tick + task->place.period_us;
        chronos_release_one(batch, task);
    } else {
        chronos_release_until(task, tick);
    }
}
