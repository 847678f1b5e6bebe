/* A task's cycle of waiting, release and job, and the counting of what went wrong in it. */
#include <stddef.h>

#include "chronos_job.h"
#include "esp_attr.h"

chronos_record_t chronos_records[CHRONOS_NUM_TCBS];

StaticTask_t *chronos_tcb(unsigned number)
{
    return &chronos_records[number].tcb;
}

/* NULL for a task that is not in the table. */
FORCE_INLINE_ATTR chronos_record_t *record_of(TaskHandle_t handle)
{
    /* An address below the array wraps to a large offset. */
    return (uintptr_t)handle - (uintptr_t)chronos_records < sizeof chronos_records ? (chronos_record_t *)handle : NULL;
}

static void IRAM_ATTR add_skipped(chronos_record_t *task, uint64_t count)
{
    const uint64_t total = (uint64_t)task->skipped + count;
    task->skipped = total < INT32_MAX ? (int32_t)total : INT32_MAX;
}

void IRAM_ATTR chronos_leave_fast_path(chronos_record_t *task)
{
    if (!chronos_compare_and_set(&task->state, CHRONOS_FAST_RELEASED, CHRONOS_RELEASED) && task->state == CHRONOS_FAST_IN_JOB) {
        task->state = CHRONOS_IN_JOB;
        chronos_count_job(&task->stats);
    }
}

void IRAM_ATTR chronos_release(chronos_record_t *task, uint64_t count)
{
    TaskHandle_t handle = (TaskHandle_t)task;

    chronos_leave_fast_path(task);
    if (task->state == CHRONOS_WAITING) {
        /* A task that is neither blocked nor suspended has been resumed or aborted, and finds the
         * release when it next looks. */
        if (!chronos_kernel_wake(handle) && !task->aborted && chronos_kernel_is_suspended(handle)) {
            add_skipped(task, count);
            return;
        }
        task->state = CHRONOS_RELEASED;
        count--;
    }
    if (task->state == CHRONOS_RELEASED || task->state == CHRONOS_IN_JOB) {
        task->age += count;
        task->stats.overruns += count;
        if (!task->catch_up) {
            add_skipped(task, count);
        }
    }
}

void CHRONOS_SLOW_PATH chronos_count_lateness(chronos_record_t *task)
{
    /* Before the start, the records are being written without the lock. */
    if (chronos_phase != CHRONOS_PHASE_RUNNING) {
        return;
    }
    chronos_leave_fast_path(task);
    if (task->state != CHRONOS_RELEASED && task->state != CHRONOS_IN_JOB) {
        return;
    }
    const chronos_spec_t *spec = &chronos_specs[task - chronos_records];
    const uint64_t now = chronos_dispatcher_update(task);
    const uint64_t since_release = now - chronos_dispatcher_latest(task) + task->age * spec->period_us;
    if (!task->missed_deadline && since_release > spec->deadline_us) {
        task->missed_deadline = true;
        task->stats.deadline_misses++;
    }
}

static void CHRONOS_SLOW_PATH begin_waiting(chronos_record_t *task)
{
    task->state = CHRONOS_WAITING;
    task->age = 0;
    task->missed_deadline = false;
    chronos_dispatcher_add(task);
}

static void join(chronos_record_t *task)
{
    if (chronos_phase == CHRONOS_PHASE_STARTING) {
        begin_waiting(task);
        chronos_end_set_up();
    } else if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        chronos_dispatcher_update(task);
        begin_waiting(task);
    }
}

static int32_t CHRONOS_SLOW_PATH begin_job(chronos_record_t *task)
{
    task->state = CHRONOS_IN_JOB;
    if (chronos_dispatcher_is_ahead(task)) {
        chronos_dispatcher_update(task);
    }
    if (task->age == 0 && !task->missed_deadline) {
        task->state = CHRONOS_FAST_IN_JOB;
    } else {
        chronos_count_job(&task->stats);
    }

    const int32_t skipped = task->skipped;
    task->skipped = 0;
    return skipped;
}

static void CHRONOS_SLOW_PATH end_job(chronos_record_t *task)
{
    chronos_count_lateness(task);
    if (task->catch_up && task->age > 0) {
        task->age--;
        task->missed_deadline = false;
        task->state = CHRONOS_RELEASED;
    } else {
        begin_waiting(task);
    }
}

/* The calling task's record, once it has been looked up. */
static __thread chronos_record_t *own_record;

/* begin_job() for a task that has blocked, if nothing but its release has happened since. A release that
 * it misses for want of the lock is counted when the job ends. */
FORCE_INLINE_ATTR bool begin_job_fast(chronos_record_t *task)
{
    return !chronos_dispatcher_is_ahead(task) && chronos_compare_and_set(&task->state, CHRONOS_FAST_RELEASED, CHRONOS_FAST_IN_JOB);
}

/* For a job that has heard of no further release. It may say no of one that is on time. */
FORCE_INLINE_ATTR bool ends_on_time(const chronos_record_t *task)
{
#ifdef CHRONOS_HAS_SHORT_DEADLINES
    if (task->on_time_within != 0) {
        const uint64_t now = chronos_gptimer_read(chronos_gptimers[0]);
        return chronos_is_within(now, chronos_dispatcher_latest(task), task->on_time_within);
    }
#endif
    /* Any other job is on time unless its timer's interrupt is due. */
    return chronos_no_interrupt_is_due(chronos_dispatcher_timer(task));
}

/* The whole of chronos_delay(), for every case. */
static int32_t CHRONOS_SLOW_PATH delay_slowly(bool has_blocked)
{
    chronos_record_t *task = record_of(xTaskGetCurrentTaskHandle());
    if (task == NULL || !chronos_kernel_can_yield() || chronos_is_in_callback) {
        chronos_refuse_delay();
    }
    own_record = task;

    /* The lock is held from reading the clock to blocking, so a release falls wholly before that,
     * as an overrun, or wholly after it. */
    chronos_kernel_lock();
    task->aborted = has_blocked && chronos_kernel_take_abort();
    if (task->state == CHRONOS_SETTING_UP) {
        join(task);
    } else if ((task->state | CHRONOS_SLOW) == CHRONOS_IN_JOB && chronos_phase == CHRONOS_PHASE_RUNNING) {
        end_job(task);
    }

    int32_t result = CHRONOS_STOPPED;
    while (chronos_phase != CHRONOS_PHASE_STOPPED) {
        if (task->aborted) {
            result = CHRONOS_ABORTED;
            break;
        }
        if ((task->state | CHRONOS_SLOW) == CHRONOS_RELEASED && chronos_phase == CHRONOS_PHASE_RUNNING) {
            result = begin_job(task);
            break;
        }
        const bool has_nothing_to_report = task->skipped == 0;
        chronos_kernel_block(portMAX_DELAY);
        chronos_kernel_unlock();
        if (has_nothing_to_report && chronos_kernel_lock_briefly()) {
            const bool has_begun = begin_job_fast(task);
            chronos_kernel_unlock_briefly();
            if (has_begun) {
                return 0;
            }
        }
        chronos_kernel_lock();
        task->aborted = chronos_kernel_take_abort();
    }
    chronos_kernel_unlock();
    return result;
}

int32_t IRAM_ATTR chronos_delay(void)
{
    chronos_record_t *task = own_record;
    if (LIKELY(task != NULL) && LIKELY(!chronos_is_in_callback) && LIKELY(xPortCanYield()) && LIKELY(chronos_kernel_lock_briefly())) {
        if (LIKELY(task->state == CHRONOS_FAST_IN_JOB) && LIKELY(!chronos_dispatcher_is_ahead(task)) && LIKELY(ends_on_time(task)) &&
            LIKELY(chronos_kernel_may_block_fast(&task->tcb))) {
            chronos_count_job(&task->stats);
            task->state = CHRONOS_WAITING;
            chronos_dispatcher_add(task);
            chronos_kernel_block_fast(&task->tcb);
            chronos_kernel_begin_yield();
            if (LIKELY(begin_job_fast(task))) {
                chronos_kernel_end_yield();
                return 0;
            }
            chronos_kernel_end_yield();
            return delay_slowly(true);
        }
        chronos_kernel_unlock_briefly();
    }
    return delay_slowly(false);
}

esp_err_t chronos_get_stats(chronos_task_t task, chronos_stats_t *stats)
{
    if ((unsigned)task >= CHRONOS_NUM_TASKS || stats == NULL) {
        return ESP_ERR_INVALID_ARG;
    }
#ifdef CHRONOS_HAS_WORKERS
    if (CHRONOS_TCB_OF(task) < CHRONOS_NUM_WORKERS) {
        *stats = chronos_callback_stats(task);
        return ESP_OK;
    }
#endif
    chronos_record_t *const record = &chronos_records[CHRONOS_TCB_OF(task)];
    chronos_kernel_lock();
    /* A job that hangs shows in the counters without having to end. */
    chronos_count_lateness(record);
    *stats = record->stats;
    chronos_kernel_unlock();
    return ESP_OK;
}

/* A task that is suspended after its release, but before chronos_delay() has returned it, is still
 * waiting as far as the application can tell. Take the release back, or the job would run off the
 * grid when the task is resumed. */
void chronos_on_task_suspend(TaskHandle_t handle)
{
    chronos_record_t *task = record_of(handle);
    if (task == NULL || chronos_phase != CHRONOS_PHASE_RUNNING) {
        return;
    }
    chronos_leave_fast_path(task);
    if (task->state == CHRONOS_RELEASED && !task->aborted) {
        chronos_count_lateness(task);
        add_skipped(task, task->catch_up ? task->age + 1 : 1);
        begin_waiting(task);
    }
}

void chronos_on_task_delete(TaskHandle_t handle)
{
    chronos_record_t *task = record_of(handle);
    if (task == NULL) {
        chronos_forget_starter(handle);
        return;
    }
    if (task->state == CHRONOS_SETTING_UP && chronos_phase == CHRONOS_PHASE_STARTING) {
        chronos_end_set_up();
    }
    chronos_count_lateness(task);
#ifdef CHRONOS_HAS_WORKERS
    if (task - chronos_records < CHRONOS_NUM_WORKERS) {
        chronos_halt_worker((unsigned)(task - chronos_records));
    }
#endif
    task->state = CHRONOS_GONE;
}
