/* Cheaper forms of chronos_kernel.h, for the few instructions of a job that begins and ends on time.
 *
 * On one core they work on the kernel's lists in place. chronos_kernel.inc gives those their public
 * names, and checks the offsets used here. */
#pragma once

#include "chronos_kernel.h"

#define CHRONOS_SHORT_WAY (CHRONOS_ONE_CORE && configUSE_PORT_OPTIMISED_TASK_SELECTION)

/* Wakes under one holding of the lock, between chronos_batch_begin() and chronos_batch_end(). */
typedef struct {
    const void *mark;
    UBaseType_t priorities, count;
} chronos_batch_t;

#if CHRONOS_SHORT_WAY
extern List_t chronos_suspended_tasks, chronos_ready_tasks[];
extern volatile UBaseType_t chronos_ready_priorities, chronos_scheduler_suspensions[];

#define CHRONOS_STATE_ITEM(task) chronos_as_item(&(task)->xDummy3[0])
#define CHRONOS_EVENT_ITEM(task) chronos_as_item(&(task)->xDummy3[1])
#define CHRONOS_PRIORITY(task) ((task)->uxDummy5)
#define CHRONOS_DELAY_ABORTED(task) ((task)->ucDummy21)

/* For storage that is only ever used as an item, whatever it is declared as. */
FORCE_INLINE_ATTR ListItem_t *chronos_as_item(void *storage)
{
    return storage;
}

/* These take items from `first` to `last` that are linked already. The kernel's macros would load each
 * field several times. Unlinking returns the item before. */
FORCE_INLINE_ATTR ListItem_t *chronos_unlink(const ListItem_t *first, const ListItem_t *last)
{
    ListItem_t *const next = last->pxNext, *const previous = first->pxPrevious;
    next->pxPrevious = previous;
    previous->pxNext = next;
    return previous;
}

FORCE_INLINE_ATTR void chronos_append(ListItem_t *first, ListItem_t *last, UBaseType_t count, List_t *list)
{
    ListItem_t *const next = list->pxIndex, *const previous = next->pxPrevious;
    last->pxNext = next;
    first->pxPrevious = previous;
    previous->pxNext = first;
    next->pxPrevious = last;
    list->uxNumberOfItems += count;
}

FORCE_INLINE_ATTR chronos_batch_t chronos_batch_begin(void)
{
    /* Whoever suspended the scheduler may be editing the lists without the lock. No event item is ever
     * in a ready list, so that mark matches no task. */
    if (chronos_scheduler_suspensions[0] != 0) {
        return (chronos_batch_t){.mark = chronos_ready_tasks};
    }
    /* Otherwise nobody is walking this list, and its index must not be left on a task that leaves. */
    chronos_suspended_tasks.pxIndex = chronos_as_item(&chronos_suspended_tasks.xListEnd);
    return (chronos_batch_t){.mark = &chronos_mark.list};
}

/* Whether a task that never blocks with a timeout can be woken in this batch. None can while the
 * scheduler is suspended, so nothing can abort a wait that a run has ended. */
FORCE_INLINE_ATTR bool chronos_batch_takes(const chronos_batch_t *batch, StaticTask_t *task)
{
    return __builtin_expect(CHRONOS_EVENT_ITEM(task)->pxContainer == batch->mark, true);
}

/* Tasks of one priority that blocked one after another, and so can be made ready in one piece. */
typedef struct {
    ListItem_t *first, *last;
    List_t *ready;
    UBaseType_t priority, count;
} chronos_run_t;

FORCE_INLINE_ATTR void chronos_run_add(chronos_run_t *run, StaticTask_t *task)
{
    traceMOVED_TASK_TO_READY_STATE(task);
    CHRONOS_EVENT_ITEM(task)->pxContainer = NULL;
    run->last = CHRONOS_STATE_ITEM(task);
    run->last->pxContainer = run->ready;
    run->count++;
}

FORCE_INLINE_ATTR chronos_run_t chronos_run_begin(StaticTask_t *task)
{
    const UBaseType_t priority = CHRONOS_PRIORITY(task);
    chronos_run_t run = {.first = CHRONOS_STATE_ITEM(task), .ready = &chronos_ready_tasks[priority], .priority = priority};
    __asm__("" : "+r"(run.ready)); /* or GCC works the address out twice */
    chronos_run_add(&run, task);
    return run;
}

FORCE_INLINE_ATTR bool chronos_run_extend(const chronos_batch_t *batch, chronos_run_t *run, StaticTask_t *task)
{
    if (CHRONOS_PRIORITY(task) != run->priority || run->last->pxNext != CHRONOS_STATE_ITEM(task) || !chronos_batch_takes(batch, task)) {
        return false;
    }
    chronos_run_add(run, task);
    return true;
}

FORCE_INLINE_ATTR void chronos_run_end(chronos_batch_t *batch, const chronos_run_t *run)
{
    chronos_unlink(run->first, run->last);
    chronos_append(run->first, run->last, run->count, run->ready);
    batch->priorities |= 1u << run->priority;
    batch->count += run->count;
}

FORCE_INLINE_ATTR void chronos_batch_end(const chronos_batch_t *batch)
{
    chronos_ready_priorities |= batch->priorities;
    chronos_suspended_tasks.uxNumberOfItems -= batch->count;
}

FORCE_INLINE_ATTR bool chronos_kernel_may_block_plainly(StaticTask_t *self)
{
#if CONFIG_IDF_TARGET_ARCH_RISCV
    (void)self;
#else
    /* This port's kernel does not wait for its yields, so the task may have blocked already. */
    if (CHRONOS_STATE_ITEM(self)->pxContainer != &chronos_ready_tasks[CHRONOS_PRIORITY(self)]) {
        return false;
    }
#endif
    return chronos_scheduler_suspensions[0] == 0;
}

/* chronos_kernel_block() with no timeout. chronos_kernel_unlock_and_yield() must follow. */
FORCE_INLINE_ATTR void chronos_kernel_block_plainly(StaticTask_t *self)
{
    ListItem_t *const state = CHRONOS_STATE_ITEM(self);
    CHRONOS_DELAY_ABORTED(self) = pdFALSE;
    chronos_mark_blocked(CHRONOS_EVENT_ITEM(self));

    /* The next turn goes to the task after this one. */
    List_t *const ready = state->pxContainer;
    ready->pxIndex = chronos_unlink(state, state);
    const UBaseType_t left = ready->uxNumberOfItems - 1;
    ready->uxNumberOfItems = left;
    if (left == 0) {
        chronos_ready_priorities ^= 1u << CHRONOS_PRIORITY(self);
    }
    state->pxContainer = &chronos_suspended_tasks;
    chronos_append(state, state, 1, &chronos_suspended_tasks);
}

#if CONFIG_IDF_TARGET_ARCH_RISCV
#include "soc/soc.h"
#include "soc/system_reg.h"

extern volatile UBaseType_t xPortSwitchFlag[];

/* Masks even the interrupts above the kernel's, as the entry to any interrupt does. Returns false,
 * and changes nothing, if they were masked already. */
FORCE_INLINE_ATTR bool chronos_kernel_lock_briefly(void)
{
    uint32_t status;
    __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(status) : "i"(MSTATUS_MIE) : "memory");
    return status & MSTATUS_MIE;
}

FORCE_INLINE_ATTR void chronos_kernel_unlock_briefly(void)
{
    __asm__ volatile("csrsi mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
}

/* Any interrupt ends in a task switch once the flag is set. The port's own yield raises the same
 * interrupt, but passes its reason under another lock. */
FORCE_INLINE_ATTR void chronos_kernel_unlock_and_yield(void)
{
    uint32_t pending = 1;
    xPortSwitchFlag[0] = pending;
    __asm__ volatile("sw %0, %1\n"
                     "csrsi mstatus, %2\n"
                     "1: lw %0, %1\n" /* the handler clears the request */
                     "bnez %0, 1b"
                     : "+&r"(pending), "+m"(*(volatile uint32_t *)SYSTEM_CPU_INTR_FROM_CPU_0_REG)
                     : "i"(MSTATUS_MIE)
                     : "memory");
}
#else
FORCE_INLINE_ATTR bool chronos_kernel_lock_briefly(void)
{
    portDISABLE_INTERRUPTS();
    return true;
}

FORCE_INLINE_ATTR void chronos_kernel_unlock_briefly(void)
{
    portENABLE_INTERRUPTS();
}

/* The Xtensa port switches at once, with no interrupt. */
FORCE_INLINE_ATTR void chronos_kernel_unlock_and_yield(void)
{
    portENABLE_INTERRUPTS();
    portYIELD();
}
#endif

#else
/* The task is woken at once, and a run has nothing left to do. */
typedef int chronos_run_t;
#define chronos_batch_begin() ((chronos_batch_t){0})
#define chronos_batch_takes(batch, task) ((void)(batch), chronos_kernel_wake((TaskHandle_t)(task)))
#define chronos_run_begin(task) 0
#define chronos_run_extend(batch, run, task) false
#define chronos_run_end(batch, run) ((void)(run))
#define chronos_batch_end(batch) ((void)(batch))
#endif
