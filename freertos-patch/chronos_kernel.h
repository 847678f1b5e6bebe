/* What the patched FreeRTOS kernel offers the dispatcher, and the calls that it makes in return. */
#ifndef CHRONOS_KERNEL_H
#define CHRONOS_KERNEL_H

#include <stdbool.h>

#include "esp_attr.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#if CONFIG_IDF_TARGET_ARCH_RISCV
#include "riscv/csr.h"
#endif

#define CHRONOS_ONE_CORE (configNUMBER_OF_CORES == 1)

/* The kernel declares its lists volatile, which the lock makes needless, and on Xtensa each access would
 * cost a memory barrier. The comma drops the qualifier from the type, and the call keeps GCC from putting
 * it back. */
#define CHRONOS_LOCKED(field) (*(__typeof__((void)0, (field)) *)chronos_without_volatile(&(field)))

FORCE_INLINE_ATTR void *chronos_without_volatile(const volatile void *field)
{
    return (void *)field;
}

/* For tasks.c on one core: whether a task above this priority is ready. */
#define CHRONOS_IS_OUTRANKED(priority) \
    (configUSE_PORT_OPTIMISED_TASK_SELECTION ? uxTopReadyPriority >> (priority) > 1 : uxTopReadyPriority > (priority))

/* The event item of a task that Chronos has blocked names this as its list, and as both its neighbours.
 * So when the kernel takes the item out, it writes only here, where nothing is read. */
typedef union {
    List_t list;
    ListItem_t neighbour;
} chronos_mark_t;
extern chronos_mark_t chronos_mark;

FORCE_INLINE_ATTR void chronos_mark_blocked(ListItem_t *event)
{
    CHRONOS_LOCKED(event->pxNext) = CHRONOS_LOCKED(event->pxPrevious) = &chronos_mark.neighbour;
    CHRONOS_LOCKED(event->pxContainer) = &chronos_mark.list;
}

#if !CHRONOS_ONE_CORE
/* The tasks made ready since the last chronos_kernel_preempt(). */
typedef struct {
    UBaseType_t count;
    /* For each core, a bit for each priority of those that may run there. */
    UBaseType_t priorities[configNUMBER_OF_CORES];
} chronos_woken_t;
extern chronos_woken_t chronos_woken;
#endif

/* The kernel's own lock, from a task. It also guards all of Chronos's state, so that no core can
 * pick a task to run while a set of releases is half done. Functions need it held unless they say
 * otherwise. */
void chronos_kernel_lock(void);
void chronos_kernel_unlock(void);

/* Takes the calling task off its ready list. It loses the CPU when the lock is given up, and may
 * come back for any reason, so the caller checks its condition again. */
void chronos_kernel_block(TickType_t timeout);

/* Whether xTaskAbortDelay() ended the calling task's last block. Says so once. */
bool chronos_kernel_take_abort(void);

/* Makes a task ready if chronos_kernel_block() is what holds it, and returns whether it was.
 * Follow a run of these with one chronos_kernel_preempt(). */
bool chronos_kernel_wake(TaskHandle_t task);

/* Makes every core switch tasks that now has a more urgent one ready. */
void chronos_kernel_preempt(void);

/* Only meaningful for a task that is not waiting for a notification. */
bool chronos_kernel_is_suspended(TaskHandle_t task);

/* Where kernel_tick is on-demand, lets the kernel's tick be suppressed while nothing needs it. */
void chronos_kernel_allow_tick_suppression(bool allowed);

/* The kernel calls these for every task, Chronos's or not, before it moves the task. They are
 * weak so that the patched kernel links into firmware that never calls Chronos. */
void chronos_on_task_suspend(TaskHandle_t task) __attribute__((weak));
void chronos_on_task_resume(TaskHandle_t task) __attribute__((weak)); /* also from interrupts */
void chronos_on_task_delete(TaskHandle_t task) __attribute__((weak));

/* Whether the caller is a task that has masked no interrupt. Without the lock. */
FORCE_INLINE_ATTR bool chronos_kernel_can_yield(void)
{
#if CONFIG_IDF_TARGET_ARCH_RISCV
    /* The port looks only at the threshold. */
    if (!(RV_READ_CSR(mstatus) & MSTATUS_MIE)) {
        return false;
    }
#endif
    return xPortCanYield();
}

#endif
