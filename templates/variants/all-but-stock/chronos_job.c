/* A task's cycle of waiting, release and job, and the counting of what went wrong in it. */
#include <stddef.h>

#include "chronos_job.h"
#include "esp_attr.h"

chronos_record_t chronos_records[CHRONOS_NUM_TCBS];

StaticTask_t *chronos_tcb(unsigned number)
{
    return &chronos_records[number].tcb;
}

unsigned IRAM_ATTR chronos_tcb_number(TaskHandle_t handle)
{
    const chronos_record_t *task = chronos_record_of(handle);
    return task != NULL ? (unsigned)(task - chronos_records) : CHRONOS_NUM_TCBS;
}

void IRAM_ATTR chronos_add_skipped(chronos_record_t *task, uint64_t count)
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
    chronos_leave_fast_path(task);
    if (task->state == CHRONOS_WAITING) {
        /* A task that is not blocked has been resumed or aborted, and finds the release when it next looks. */
        (void)chronos_kernel_wake((TaskHandle_t)task);
        task->state = CHRONOS_RELEASED;
        count--;
    }
    if (task->state == CHRONOS_RELEASED || task->state == CHRONOS_IN_JOB) {
        task->age += count;
        task->stats.overruns += count;
        if (!task->catch_up) {
            chronos_add_skipped(task, count);
        }
    }
}

uint64_t chronos_job_release(const chronos_record_t *task)
{
    return task->has_own_release ? task->own_release : chronos_dispatcher_earlier(task, task->age);
}

uint64_t CHRONOS_SLOW_PATH chronos_count_lateness(chronos_record_t *task)
{
    if (task->is_detached) {
        chronos_review(task);
    }
    const uint64_t now = chronos_dispatcher_update(task);
    chronos_leave_fast_path(task);
    if (chronos_has_job(task) && !task->missed_deadline &&
        now - chronos_job_release(task) > CHRONOS_DEADLINE(&chronos_specs[task - chronos_records], task->place.group)) {
        task->missed_deadline = true;
        task->stats.deadline_misses++;
    }
    return now;
}

void CHRONOS_SLOW_PATH chronos_begin_waiting(chronos_record_t *task)
{
    task->state = CHRONOS_WAITING;
    task->age = 0;
    task->missed_deadline = task->has_own_release = false;
    if (!task->is_detached) {
        chronos_dispatcher_add(task);
    }
}

static void join(chronos_record_t *task)
{
    if (chronos_phase == CHRONOS_PHASE_STARTING) {
        chronos_begin_waiting(task);
        chronos_end_set_up(task);
    } else if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        chronos_count_lateness(task);
        chronos_begin_waiting(task);
    }
}

static int32_t CHRONOS_SLOW_PATH begin_job(chronos_record_t *task)
{
    task->state = CHRONOS_IN_JOB;
    if (chronos_dispatcher_is_ahead(task)) {
        chronos_dispatcher_update(task);
    }
    if (task->age == 0 && !task->missed_deadline && !task->has_own_release) {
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
        task->missed_deadline = task->has_own_release = false;
        task->state = CHRONOS_RELEASED;
    } else {
        chronos_begin_waiting(task);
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
        const uint64_t now = chronos_clock_read(chronos_clocks[0]);
        return chronos_is_within(now, chronos_dispatcher_latest(task), task->on_time_within);
    }
#endif
    /* Any other job is on time unless its timer's interrupt is due. */
    return chronos_no_interrupt_is_due(chronos_dispatcher_timer(task));
}

/* The whole of chronos_delay(), for every case. */
static int32_t CHRONOS_SLOW_PATH delay_slowly(bool has_blocked)
{
    chronos_record_t *task = chronos_record_of(xTaskGetCurrentTaskHandle());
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
        if (task->is_detached && chronos_phase == CHRONOS_PHASE_RUNNING) {
            chronos_review(task);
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
    if (chronos_is_in_worker(task)) {
        *stats = chronos_callback_stats(task);
        return ESP_OK;
    }
#endif
    chronos_record_t *const record = &chronos_records[CHRONOS_TCB_OF(task)];
    chronos_kernel_lock();
    /* A job that hangs shows in the counters without having to end. */
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        chronos_count_lateness(record);
    }
    *stats = record->stats;
    chronos_kernel_unlock();
    return ESP_OK;
}
