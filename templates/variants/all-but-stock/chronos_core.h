/* The state that the timer interrupt and the tasks share.
 *
 * All of it is in internal RAM and guarded by the kernel lock, which every function here needs
 * held unless it says otherwise. Times are microseconds since t0, in 64 bits, so
 * nothing wraps in the life of a device. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "chronos_config.h"
#include "chronos_kernel.h"
#include "chronos_fast_path.h"
#include "chronos_spawn.h"

/* For what an interrupt needs, but rarely. */
#define CHRONOS_SMALL_IRAM IRAM_ATTR __attribute__((cold, noinline))

/* For what only tasks run, and then only if a job cannot take the fast path. */
#define CHRONOS_SLOW_PATH __attribute__((noinline))

/* 142 years. It is also the alarm of an empty queue, and a timer fires at once for an alarm that is more than
 * half of its range ahead. */
#define CHRONOS_NEVER (UINT64_C(1) << 52)

typedef struct chronos_record chronos_record_t;

/* The variant's dispatcher, which decides when a release has come. */
#include "chronos_dispatcher.h"

typedef enum {
    CHRONOS_PHASE_IDLE,
    CHRONOS_PHASE_STARTING,
    CHRONOS_PHASE_RUNNING, /* the only phase in which the timers may be used */
    CHRONOS_PHASE_STOPPING,
    CHRONOS_PHASE_STOPPED,
} chronos_phase_t;

/* Where a task is in its cycle. This is apart from its FreeRTOS state: a waiting task may be
 * suspended, or running after xTaskAbortDelay(). */
enum {
    /* IN_JOB and RELEASED while there is nothing to count or report, for the fast path through
     * chronos_delay(). These two values take the fewest instructions there. A task goes from the second
     * to the first without the lock, so that job is not yet in its count of releases. */
    CHRONOS_FAST_IN_JOB = 1,
    CHRONOS_FAST_RELEASED = 0,
    /* Every other state has this bit. Whoever looks at another task first sets it, with
     * chronos_leave_fast_path(). */
    CHRONOS_SLOW = 8,
    CHRONOS_RELEASED = CHRONOS_FAST_RELEASED | CHRONOS_SLOW, /* but chronos_delay() has yet to return it */
    CHRONOS_IN_JOB = CHRONOS_FAST_IN_JOB | CHRONOS_SLOW,
    CHRONOS_WAITING,
    CHRONOS_SETTING_UP, /* before its first chronos_delay() */
    CHRONOS_GONE,
    /* A worker that has been set up is in one of these. A release need wake it only from the second, in
     * which it also stays from a suspension until it has looked at what it missed. */
    CHRONOS_WORKING,
    CHRONOS_ASLEEP,
};

struct chronos_record {
    StaticTask_t tcb; /* first, so that a task's handle is its record */
    chronos_stats_t stats;
    uint64_t age : 56; /* release times that have come since that of the unfinished job */
    uint64_t catch_up : 1;
    uint64_t aborted : 1; /* waiting, but outside chronos_delay() */
    uint64_t missed_deadline : 1;
    uint64_t is_awaited : 1; /* by chronos_start() */
    uint64_t is_paused : 1;  /* a loop's entry in chronos_paused, where an interrupt can find it */
    uint64_t is_suspended : 1;
    uint64_t is_detached : 1; /* from the dispatcher, and so on the slow path */
    uint64_t has_own_release : 1;
    /* That of the unfinished job, once `age` no longer leads back to it. */
    uint64_t own_release;
    chronos_place_t place;
    int32_t skipped; /* what chronos_delay() returns with the next job */
#ifdef CHRONOS_HAS_SHORT_DEADLINES
    /* A job that ends sooner after its release has nothing to count. Zero if its deadline is not short. */
    uint32_t on_time_within;
#endif
    uint32_t state; /* a word, since Xtensa's byte loads do not reach this far from the record's start */
};

extern chronos_phase_t chronos_phase;
extern chronos_record_t chronos_records[CHRONOS_NUM_TCBS];

/* NULL for a task that is not in the table. */
FORCE_INLINE_ATTR chronos_record_t *chronos_record_of(TaskHandle_t handle)
{
    /* An address below the array wraps to a large offset. */
    return (uintptr_t)handle - (uintptr_t)chronos_records < sizeof chronos_records ? (chronos_record_t *)handle : NULL;
}

/* chronos_lifecycle.c */

/* A task has finished its set-up, or is not to be waited for. */
void chronos_end_set_up(chronos_record_t *task);
void chronos_do_not_await_if_paused(chronos_task_t task);
void chronos_forget_starter(TaskHandle_t deleted);

/* chronos_job.c */

/* Afterwards the task's state changes only under the lock. */
void chronos_leave_fast_path(chronos_record_t *task);
/* That many release times of a task have come, whatever it is doing. */
void chronos_release(chronos_record_t *task, uint64_t count);
void chronos_add_skipped(chronos_record_t *task, uint64_t count);
/* When a task's unfinished job was due. */
uint64_t chronos_job_release(const chronos_record_t *task);
/* Brings a task and its counters up to date, and returns the time. Only while the timers run. */
uint64_t chronos_count_lateness(chronos_record_t *task);
void chronos_begin_waiting(chronos_record_t *task);

/* chronos_detach.c, only while the timers run */

/* chronos_count_lateness(), and then gives up the releases that have come since the unfinished job's. */
uint64_t chronos_drop_backlog(chronos_record_t *task);
/* From now on the task hears of no release. Returns whether it had a job yet to begin, which is dropped. */
bool chronos_detach(chronos_record_t *task);
/* Tells a detached task what it has missed, and attaches it again unless it is paused, suspended or gone. */
void chronos_review(chronos_record_t *task);
/* Detaches those that are so already, just before the timers start. */
void chronos_detach_before_start(void);

/* chronos_release() for one, and quicker where the task is blocked in chronos_delay(). */
FORCE_INLINE_ATTR void chronos_release_one(chronos_batch_t *batch, chronos_record_t *task)
{
    if (chronos_batch_takes(batch, &task->tcb)) {
        const chronos_run_t run = chronos_run_begin(&task->tcb);
        chronos_run_end(batch, &run);
        task->state = CHRONOS_FAST_RELEASED;
    } else {
        chronos_release(task, 1);
    }
}

/* The dispatcher */

/* Gives a task its place. Without the lock, before any task exists. */
void chronos_dispatcher_prepare(chronos_record_t *task, const chronos_spec_t *spec);
/* Starts the timers and makes the releases of t0. */
void chronos_dispatcher_start(void);
/* A timer's interrupt handler; the argument is its chronos_clock_t. Takes the lock itself. */
void chronos_dispatcher_interrupt(void *timer);
/* Reads the clock and returns the time, once a task that is not waiting has been told of every
 * release up to then. */
uint64_t chronos_dispatcher_update(chronos_record_t *task);
/* Stops telling a task of its releases. It has been told of those before `until`, which is 0 before the start. */
void chronos_dispatcher_detach(chronos_record_t *task, uint64_t until);
/* Returns how many releases a detached task has had since it was last told. In internal RAM. */
uint64_t chronos_dispatcher_missed(chronos_record_t *task, uint64_t now);
/* Goes on from where that has just left off. It may release any task. */
void chronos_dispatcher_attach(chronos_record_t *task, uint64_t now);

/* Its header has these too, as it likes them:
 *   chronos_dispatcher_add(task)         the task has begun to wait
 *   chronos_dispatcher_is_ahead(task)    whether a release has passed that it has not been told of
 *   chronos_dispatcher_latest(task)      the latest release that it has been told of
 *   chronos_dispatcher_earlier(task, n)  the one that is n before that
 *   chronos_dispatcher_timer(task)       the number of the timer that releases it */
