/* Workers: FreeRTOS tasks that call whichever of their callbacks are due, most urgent first.
 *
 * A callback has a bit, which is set from its release until its job has ended. So the interrupt releases the
 * callbacks of one group and word in one step, and a bit that is set already is an overrun. All of this is
 * in internal RAM and guarded by the kernel lock, like chronos_core.h.
 *
 * Firmware with no workers defines none of it, and uses it only under conditions that are constant and false. */
#pragma once

#include "chronos_core.h"

#define CHRONOS_WORD_BITS 32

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
};

struct chronos_callback {
    chronos_job_state_t job; /* first, so that a pointer to either is one to the other */
    TaskFunction_t function;
    uint16_t task;
    uint8_t position;     /* of its bit */
    bool needs_slow_path; /* at the end of its job */
    chronos_word_t *word;
    /* One callback stands in its group's list for the attached ones of that group in its word. These are their bits. */
    uint32_t mask;
};

/* By task, so those of loops are unused. */
extern chronos_callback_t chronos_callbacks[CHRONOS_NUM_TASKS];
/* Each worker's callbacks, most urgent first, then NULL. In flash. */
extern chronos_callback_t *const *const chronos_worker_tasks[];
extern chronos_worker_t chronos_workers[];

/* Without the lock, for each worker in turn, before any task exists. */
void chronos_prepare_worker(unsigned number);
/* A worker's task function. */
void chronos_run_worker(void *number);

FORCE_INLINE_ATTR bool chronos_is_due(const chronos_callback_t *callback)
{
    return callback->word->due >> callback->position & 1;
}

FORCE_INLINE_ATTR void chronos_set_due(chronos_worker_t *worker, chronos_word_t *word, uint32_t mask)
{
    word->due |= mask;
    if (word < worker->first_due) {
        worker->first_due = word;
    }
}

FORCE_INLINE_ATTR void chronos_clear_due(const chronos_callback_t *callback)
{
    callback->word->due &= ~(1u << callback->position);
}
