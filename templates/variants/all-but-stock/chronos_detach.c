/* Tasks that are paused, suspended or gone. They are detached from the dispatcher, and so cost it nothing.
 *
 * The kernel can resume a task from an interrupt, where attaching it would take too much internal RAM.
 * But a resumed task is ready to run, so it attaches itself when it gets to chronos_delay(). */
#include "chronos_job.h"

uint64_t chronos_drop_backlog(chronos_record_t *task)
{
    const uint64_t now = chronos_count_lateness(task);
    if (chronos_has_job(task)) {
        task->own_release = chronos_job_release(task);
        task->has_own_release = true;
        chronos_add_skipped(task, task->catch_up ? task->age : 0);
        task->age = 0;
    }
    return now;
}

bool chronos_detach(chronos_record_t *task)
{
    const uint64_t now = chronos_drop_backlog(task);
    if (!task->is_detached) {
        task->is_detached = true;
        chronos_dispatcher_detach(task, now + 1);
    }
    /* Until chronos_delay() has returned the release, the task is still waiting as far as the application
     * can tell. Left alone, the job would run off the grid. */
    const bool was_released = task->state == CHRONOS_RELEASED;
    if (was_released) {
        chronos_begin_waiting(task);
    }
    return was_released;
}

static void CHRONOS_SMALL_IRAM sleep_through(chronos_record_t *task, uint64_t now)
{
    const uint64_t missed = chronos_dispatcher_missed(task, now);
    chronos_add_skipped(task, task->state == CHRONOS_SETTING_UP || task->is_paused ? 0 : missed);
}

void chronos_review(chronos_record_t *task)
{
    if (!task->is_detached || task->state == CHRONOS_GONE) {
        return;
    }
    const uint64_t now = chronos_dispatcher_update(task);
    if (task->is_suspended) {
        sleep_through(task, now);
        /* The kernel forgets a suspension if the task blocks before its core has heard of it. */
        task->is_suspended = chronos_kernel_is_suspended((TaskHandle_t)task);
    }
    const uint64_t missed = chronos_dispatcher_missed(task, now);
    if (task->is_suspended || task->is_paused) {
        return;
    }
    if (missed != 0) {
        chronos_release(task, missed);
        chronos_kernel_preempt();
    }
    task->is_detached = false;
    chronos_dispatcher_attach(task, now);
}

void chronos_detach_before_start(void)
{
    for (chronos_record_t *task = chronos_records; task < chronos_records + CHRONOS_NUM_TCBS; task++) {
        task->is_suspended = task->is_suspended && chronos_kernel_is_suspended((TaskHandle_t)task);
        task->is_detached = task->is_suspended || task->state == CHRONOS_GONE;
#ifdef CHRONOS_HAS_WORKERS
        if (chronos_is_worker(task)) {
            chronos_start_worker(task);
            continue;
        }
#endif
        task->is_paused = chronos_paused[CHRONOS_ARG(task - chronos_records)];
        if (task->state != CHRONOS_GONE && (task->is_suspended || task->is_paused)) {
            task->is_detached = true;
            chronos_dispatcher_detach(task, 0);
        }
    }
}

/* For a task that the kernel is about to take away. */
static bool withdraw(chronos_record_t *task)
{
    chronos_end_set_up(task);
    if (chronos_phase != CHRONOS_PHASE_RUNNING) {
        return false;
    }
#ifdef CHRONOS_HAS_WORKERS
    if (chronos_is_worker(task)) {
        chronos_detach_worker(task);
        return false;
    }
#endif
    return chronos_detach(task);
}

void chronos_on_task_suspend(TaskHandle_t handle)
{
    chronos_record_t *task = chronos_record_of(handle);
    if (task != NULL) {
        chronos_add_skipped(task, withdraw(task));
        task->is_suspended = true;
    }
}

void IRAM_ATTR chronos_on_task_resume(TaskHandle_t handle)
{
    chronos_record_t *task = chronos_record_of(handle);
    if (task == NULL || !task->is_suspended) {
        return;
    }
    task->is_suspended = false;
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        const uint64_t now = chronos_clock_read(chronos_clocks[0]);
#ifdef CHRONOS_HAS_WORKERS
        if (chronos_is_worker(task)) {
            chronos_worker_of(task)->resumed_at = now;
            return;
        }
#endif
        sleep_through(task, now);
    }
}

void chronos_on_task_delete(TaskHandle_t handle)
{
    chronos_record_t *task = chronos_record_of(handle);
    if (task == NULL) {
        chronos_forget_starter(handle);
        return;
    }
    withdraw(task);
    if (chronos_phase == CHRONOS_PHASE_STARTING && !chronos_is_worker(task) && task->state != CHRONOS_GONE) {
        chronos_dispatcher_detach(task, 0); /* while its state still says where it is */
    }
    task->state = CHRONOS_GONE;
}
