/* All that the slow path needs to know of the two styles of task. A loop has its job's progress in its
 * record's state, and a callback in a bit of its worker's. */
#pragma once

#include <stddef.h>

#include "chronos_workers.h"

/* These are macros so that the code of a style that no task has is left out at any level of optimisation. */
#define CHRONOS_HAS_LOOPS (CHRONOS_NUM_TCBS > CHRONOS_NUM_WORKERS)
#define chronos_is_worker(record) (CHRONOS_NUM_WORKERS > 0 && (!CHRONOS_HAS_LOOPS || (record) - chronos_records < CHRONOS_NUM_WORKERS))
#define chronos_is_in_worker(job) (CHRONOS_NUM_WORKERS > 0 && (!CHRONOS_HAS_LOOPS || (job)->in_worker))

FORCE_INLINE_ATTR chronos_callback_t *chronos_callback_of(const chronos_job_state_t *job)
{
    return (chronos_callback_t *)job;
}

FORCE_INLINE_ATTR chronos_record_t *chronos_loop_of(const chronos_job_state_t *job)
{
    return (chronos_record_t *)((uintptr_t)job - offsetof(chronos_record_t, job));
}

/* The FreeRTOS task that runs the jobs. */
FORCE_INLINE_ATTR chronos_record_t *chronos_runner_of(const chronos_job_state_t *job)
{
    return chronos_is_in_worker(job) ? chronos_callback_of(job)->word->worker->record : chronos_loop_of(job);
}

/* These three read tables in flash. The first needs no lock, and works before the start. */
FORCE_INLINE_ATTR chronos_job_state_t *chronos_job_of(chronos_task_t task)
{
    chronos_record_t *const record = &chronos_records[CHRONOS_TCB_OF(task)];
    return chronos_is_worker(record) ? &chronos_callbacks[task].job : &record->job;
}

FORCE_INLINE_ATTR chronos_task_t chronos_task_of(const chronos_job_state_t *job)
{
    return (chronos_task_t)(chronos_is_in_worker(job) ? chronos_callback_of(job)->task : CHRONOS_ARG(chronos_loop_of(job) - chronos_records));
}

/* Of the tasks that a FreeRTOS task runs. NULL follows the last. */
FORCE_INLINE_ATTR chronos_job_state_t *chronos_job_at(chronos_record_t *record, unsigned index)
{
    if (chronos_is_worker(record)) {
        return (chronos_job_state_t *)chronos_worker_tasks[record - chronos_records][index];
    }
    return index == 0 ? &record->job : NULL;
}

#define CHRONOS_EACH_RECORD(record) for (chronos_record_t *record = chronos_records; record < chronos_records + CHRONOS_NUM_TCBS; record++)
#define CHRONOS_EACH_JOB(job, record) for (unsigned index = 0; (job = chronos_job_at(record, index)) != NULL; index++)

/* The job that a FreeRTOS task has begun and not ended, or NULL. */
FORCE_INLINE_ATTR chronos_job_state_t *chronos_job_begun_by(chronos_record_t *record)
{
    if (chronos_is_worker(record)) {
        return (chronos_job_state_t *)chronos_workers[record - chronos_records].running;
    }
    return (record->state | CHRONOS_SLOW) == CHRONOS_IN_JOB ? &record->job : NULL;
}

/* Whether a job has been released and has yet to end. */
FORCE_INLINE_ATTR bool chronos_is_unfinished(const chronos_job_state_t *job)
{
    const uint32_t state = chronos_runner_of(job)->state | CHRONOS_SLOW;
    if (chronos_is_in_worker(job)) {
        return chronos_is_due(chronos_callback_of(job)) && state != CHRONOS_GONE;
    }
    return state == CHRONOS_RELEASED || state == CHRONOS_IN_JOB;
}

/* Gives a job to a task that waits for one, and returns whether it did. */
FORCE_INLINE_ATTR bool chronos_release_if_waiting(chronos_job_state_t *job)
{
    chronos_record_t *const record = chronos_runner_of(job);
    const bool is_in_worker = chronos_is_in_worker(job), wakes = record->state == (is_in_worker ? CHRONOS_ASLEEP : CHRONOS_WAITING);
    if (wakes) {
        /* One that is not blocked has been resumed or aborted, and finds the release when it next looks. */
        chronos_kernel_wake((TaskHandle_t)record);
        record->state = is_in_worker ? CHRONOS_WORKING : CHRONOS_RELEASED;
    }
    if (!is_in_worker) {
        return wakes;
    }
    const chronos_callback_t *const callback = chronos_callback_of(job);
    const bool was_waiting = !chronos_is_due(callback);
    chronos_set_due(callback->word->worker, callback->word, 1u << callback->position);
    return was_waiting;
}

/* The reverse. */
FORCE_INLINE_ATTR void chronos_await_release(chronos_job_state_t *job)
{
    if (chronos_is_in_worker(job)) {
        chronos_clear_due(chronos_callback_of(job));
        chronos_callback_of(job)->needs_slow_path = false;
        return;
    }
    chronos_loop_of(job)->state = CHRONOS_WAITING;
    if (!job->is_detached) {
        chronos_dispatcher_add(chronos_loop_of(job));
    }
}

FORCE_INLINE_ATTR void chronos_count_job(chronos_job_state_t *job)
{
    /* The chips are little-endian, and the carry is rare. */
    uint32_t __attribute__((may_alias)) *const releases = (void *)&job->stats.releases;
    if (__builtin_expect(++releases[0] == 0, false)) {
        releases[1]++;
    }
}

/* Makes an unfinished job end on the slow path. Afterwards its progress changes only under the lock. */
FORCE_INLINE_ATTR void chronos_leave_fast_path(chronos_job_state_t *job)
{
    if (chronos_is_in_worker(job)) {
        chronos_callback_of(job)->needs_slow_path |= chronos_is_due(chronos_callback_of(job));
        return;
    }
    chronos_record_t *const loop = chronos_loop_of(job);
    if (!chronos_kernel_compare_and_set(&loop->state, CHRONOS_FAST_RELEASED, CHRONOS_RELEASED) && loop->state == CHRONOS_FAST_IN_JOB) {
        loop->state = CHRONOS_IN_JOB;
        chronos_count_job(job);
    }
}

/* Only a loop hears of the releases that it has skipped. */
FORCE_INLINE_ATTR void chronos_add_skipped(chronos_job_state_t *job, uint64_t count)
{
    if (!chronos_is_in_worker(job)) {
        const uint64_t total = (uint64_t)chronos_loop_of(job)->skipped + count;
        chronos_loop_of(job)->skipped = total < INT32_MAX ? (int32_t)total : INT32_MAX;
    }
}
