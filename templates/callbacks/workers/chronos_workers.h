/* Workers: FreeRTOS tasks that call whichever of their callbacks are due, most urgent first.
 *
 * A callback has a bit, which is set from its release until its job has ended. So the interrupt releases the
 * callbacks of one group and word in one step, and a bit that is set already is an overrun. All of this is
 * in internal RAM and guarded by the kernel lock, like chronos_core.h. */
#pragma once

#include "chronos_core.h"

#define CHRONOS_WORD_BITS 32

typedef struct chronos_callback chronos_callback_t;
typedef struct chronos_worker chronos_worker_t;

/* Up to 32 callbacks of one worker. The lowest bit is the most urgent. */
typedef struct {
    uint32_t due;
    chronos_worker_t *worker;
    chronos_callback_t *callbacks[CHRONOS_WORD_BITS]; /* by chronos_slot_of() */
} chronos_word_t;

/* A different number below 32 for each single bit. */
FORCE_INLINE_ATTR unsigned chronos_slot_of(uint32_t bit)
{
#if CONFIG_IDF_TARGET_ARCH_RISCV && !defined(__riscv_zbb)
    /* These cores cannot count zeros. The multiplier is a de Bruijn sequence: no five bits in a row recur in it. */
    return bit * 0x04653ADFu >> 27;
#else
    return (unsigned)__builtin_clz(bit);
#endif
}

struct chronos_worker {
    chronos_record_t *record;
    chronos_word_t *first_due; /* no word before it has a bit set */
    chronos_word_t *begin, *end;
    chronos_callback_t *running; /* or NULL, whenever the worker does not hold the lock */
    uint64_t resumed_at;         /* while it is detached and no longer suspended */
};

struct chronos_callback {
    chronos_stats_t stats;
    uint64_t age : 61; /* release times that have come since that of the unfinished job */
    uint64_t catch_up : 1;
    uint64_t missed_deadline : 1;
    uint64_t has_own_release : 1;
    TaskFunction_t function;
    uint16_t task;
    uint8_t position; /* of its bit */
    bool needs_slow_path; /* at the end of its job */
    /* A job that ends sooner after its release has nothing to count. Zero if its deadline is not short. */
    uint32_t on_time_within;
    chronos_group_t *group;
    chronos_word_t *word;
    /* One callback stands in its group's list for the attached ones of that group in its word. These are their bits. */
    uint32_t mask;
    chronos_callback_t *next;
    uint64_t own_release; /* as in a loop's record */
};

/* By task, so those of loops are unused. */
extern chronos_callback_t chronos_callbacks[CHRONOS_NUM_TASKS];
/* Each worker's callbacks, most urgent first, then NULL. In flash. */
extern chronos_callback_t *const *const chronos_worker_tasks[CHRONOS_NUM_WORKERS];

extern chronos_worker_t chronos_workers[CHRONOS_NUM_WORKERS];
#define chronos_worker_of(record) (&chronos_workers[(record) - chronos_records])

/* chronos_workers.c */

/* Without the lock, for each worker in turn, before any task exists. */
void chronos_prepare_worker(unsigned number);
/* A worker's task function. */
void chronos_run_worker(void *number);
/* That many release times have come for some of a word's callbacks, whatever they are doing. */
void chronos_release_word(chronos_word_t *word, uint32_t mask, uint64_t count);
/* When a callback's unfinished job was due. */
uint64_t chronos_callback_release(const chronos_callback_t *callback);
/* Brings its counters up to date with a job that is unfinished at a time that has been served. */
void chronos_count_callback_lateness(chronos_callback_t *callback, uint64_t now);
/* Takes the lock itself. */
chronos_stats_t chronos_callback_stats(chronos_task_t task);

/* chronos_detach_callbacks.c, which does for callbacks what chronos_detach.c does for loops */

/* Attaches those of its callbacks that are to run from t0, just before the timers start. */
void chronos_start_worker(chronos_record_t *record);
void chronos_detach_worker(chronos_record_t *record);
void chronos_review_worker(chronos_record_t *record);
uint64_t chronos_drop_callback_backlog(chronos_task_t task);
void chronos_set_callback_paused(chronos_task_t task, bool paused);
/* Counts what is late, and lets no further job begin. */
void chronos_halt_workers(void);

FORCE_INLINE_ATTR bool chronos_is_due(const chronos_callback_t *callback)
{
    return callback->word->due >> callback->position & 1;
}

/* Forgets its job, and any backlog. */
FORCE_INLINE_ATTR void chronos_clear_job(chronos_callback_t *callback)
{
    callback->age = 0;
    callback->missed_deadline = callback->has_own_release = callback->needs_slow_path = false;
    callback->word->due &= ~(1u << callback->position);
}

/* One release of a group's callbacks. It is quicker where they are on time, and their worker is blocked or awake. */
FORCE_INLINE_ATTR void chronos_release_callbacks(chronos_batch_t *batch, const chronos_callback_t *callback)
{
    for (; callback != NULL; callback = callback->next) {
        chronos_word_t *const word = callback->word;
        chronos_worker_t *const worker = word->worker;
        chronos_record_t *const record = worker->record;
        if (record->state == CHRONOS_ASLEEP && chronos_batch_takes(batch, &record->tcb)) {
            const chronos_run_t run = chronos_run_begin(&record->tcb);
            chronos_run_end(batch, &run);
            record->state = CHRONOS_WORKING;
        } else if (__builtin_expect(record->state != CHRONOS_WORKING || (word->due & callback->mask) != 0, false)) {
            chronos_release_word(word, callback->mask, 1);
            continue;
        }
        word->due |= callback->mask;
        if (word < worker->first_due) {
            worker->first_due = word;
        }
    }
}
