/* A worker's cycle of sleeping and calling, and the counting of what went wrong in its jobs. */
#include "chronos_job.h"
#include "esp_system.h"

__thread bool chronos_is_in_callback;
chronos_callback_t chronos_callbacks[CHRONOS_NUM_TASKS];
chronos_worker_t chronos_workers[CHRONOS_NUM_WORKERS];

static chronos_word_t words[CHRONOS_NUM_TASKS / CHRONOS_WORD_BITS + CHRONOS_NUM_WORKERS];

static void prepare_callback(chronos_callback_t *callback, chronos_word_t *word, unsigned position)
{
    const chronos_callback_spec_t *spec = &chronos_callback_specs[callback - chronos_callbacks];
    callback->function = spec->function;
    callback->task = (uint16_t)(callback - chronos_callbacks);
    callback->position = (uint8_t)position;
    callback->catch_up = spec->catch_up;
    callback->group = &chronos_groups[spec->group];
    callback->word = word;
    word->callbacks[chronos_slot_of(1u << position)] = callback;
    callback->on_time_within = chronos_on_time_within(spec->period_us, CHRONOS_MIN_PERIOD(spec), spec->deadline_us);
}

void chronos_prepare_worker(unsigned number)
{
    chronos_worker_t *worker = &chronos_workers[number];
    chronos_callback_t *const *callbacks = chronos_worker_tasks[number];
    worker->record = &chronos_records[number];
    worker->begin = worker->end = number == 0 ? words : worker[-1].end;
    for (unsigned at = 0; callbacks[at] != NULL; at++) {
        if (at % CHRONOS_WORD_BITS == 0) {
            worker->end++->worker = worker;
        }
        prepare_callback(callbacks[at], worker->end - 1, at % CHRONOS_WORD_BITS);
    }
    worker->first_due = worker->end;
}

void CHRONOS_SMALL_IRAM chronos_release_word(chronos_word_t *word, uint32_t mask, uint64_t count)
{
    chronos_worker_t *const worker = word->worker;
    chronos_record_t *const record = worker->record;

    if (record->state == CHRONOS_ASLEEP) {
        (void)chronos_kernel_wake((TaskHandle_t)record);
        record->state = CHRONOS_WORKING;
    }
    for (uint32_t left = mask; left != 0; left &= left - 1) {
        const uint32_t bit = left & -left;
        const uint64_t overruns = word->due & bit ? count : count - 1;
        if (overruns != 0) {
            chronos_callback_t *const late = word->callbacks[chronos_slot_of(bit)];
            late->age += overruns;
            late->stats.overruns += overruns;
            late->needs_slow_path = true;
        }
    }
    word->due |= mask;
    worker->first_due = MIN(worker->first_due, word);
}

uint64_t chronos_callback_release(const chronos_callback_t *callback)
{
    return callback->has_own_release ? callback->own_release : chronos_earlier_release(callback->group, callback->age);
}

void chronos_count_callback_lateness(chronos_callback_t *callback, uint64_t now)
{
    if (chronos_is_due(callback) && !callback->missed_deadline && callback->word->worker->record->state != CHRONOS_GONE &&
        now - chronos_callback_release(callback) > CHRONOS_DEADLINE(&chronos_callback_specs[callback->task], callback->group)) {
        callback->missed_deadline = true;
        callback->needs_slow_path = true;
        callback->stats.deadline_misses++;
    }
}

static void count_lateness(chronos_callback_t *callback)
{
    chronos_review_worker(callback->word->worker->record);
    chronos_count_callback_lateness(callback, chronos_dispatcher_update(NULL));
}

chronos_stats_t chronos_callback_stats(chronos_task_t task)
{
    chronos_callback_t *callback = &chronos_callbacks[task];
    chronos_kernel_lock();
    /* A job that hangs shows in the counters without having to end. */
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        count_lateness(callback);
    }
    const chronos_stats_t stats = callback->stats;
    chronos_kernel_unlock();
    return stats;
}

/* The functions below are entered and left with the brief lock, unless they say otherwise. */

/* Without the lock. */
FORCE_INLINE_ATTR void lock_briefly(void)
{
    if (!LIKELY(xPortCanYield()) || !LIKELY(chronos_kernel_lock_briefly())) {
        esp_system_abort("a callback returned inside a critical section");
    }
}

static void CHRONOS_SLOW_PATH end_job_slowly(chronos_callback_t *callback)
{
    chronos_kernel_unlock_briefly();
    /* The lock is held from reading the clock to clearing the bit, so a release falls wholly before
     * that, as an overrun, or wholly after it. */
    chronos_kernel_lock();
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        count_lateness(callback);
        if (callback->catch_up && callback->age > 0) {
            callback->age--;
            callback->missed_deadline = callback->has_own_release = false;
        } else {
            chronos_clear_job(callback);
        }
    }
    callback->word->worker->running = NULL;
    chronos_kernel_unlock();
    lock_briefly();
}

/* For a job that has heard of no further release. It may say no of one that is on time. */
FORCE_INLINE_ATTR bool ends_on_time(const chronos_callback_t *callback)
{
#ifdef CHRONOS_HAS_SHORT_DEADLINES
    if (callback->on_time_within != 0) {
        const uint64_t now = chronos_clock_read(chronos_clocks[0]);
        return chronos_is_within(now, callback->group->latest, callback->on_time_within);
    }
#endif
    (void)callback;
    return chronos_no_interrupt_is_due(0);
}

/* For a worker that has been suspended or deleted, or was woken by no release. */
static void CHRONOS_SLOW_PATH sleep_slowly(const chronos_worker_t *worker)
{
    chronos_kernel_unlock_briefly();
    chronos_kernel_lock();
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        chronos_review_worker(worker->record);
    }
    if (worker->first_due == worker->end && worker->record->state != CHRONOS_GONE && chronos_phase != CHRONOS_PHASE_STOPPED) {
        worker->record->state = CHRONOS_ASLEEP;
        chronos_kernel_block(portMAX_DELAY);
    }
    chronos_kernel_unlock();
}

/* It may return for any reason. */
FORCE_INLINE_ATTR void sleep_until_release(chronos_worker_t *worker, chronos_record_t *self)
{
    worker->running = NULL;
    if (LIKELY(self->state == CHRONOS_WORKING) && LIKELY(chronos_kernel_may_block_fast(&self->tcb))) {
        self->state = CHRONOS_ASLEEP;
        chronos_kernel_block_fast(&self->tcb);
        chronos_kernel_begin_yield();
        chronos_kernel_end_yield();
    } else {
        sleep_slowly(worker);
    }
    (void)chronos_kernel_lock_briefly();
    /* Left set by xTaskAbortDelay(), the flag would cut short a job's wait on a queue. */
    CHRONOS_DELAY_ABORTED(&self->tcb) = pdFALSE;
}

/* Without the lock. */
static void CHRONOS_SLOW_PATH join(chronos_record_t *self)
{
    chronos_is_in_callback = true;
    chronos_kernel_lock();
    /* The other core may have deleted this task, whose yield is then on its way. */
    if (self->state == CHRONOS_SETTING_UP) {
        self->state = self->is_detached ? CHRONOS_ASLEEP : CHRONOS_WORKING;
        chronos_end_set_up(self);
    }
    chronos_kernel_unlock();
}

void IRAM_ATTR chronos_run_worker(void *number)
{
    chronos_worker_t *const worker = &chronos_workers[(uintptr_t)number];
    chronos_record_t *const self = worker->record;
    chronos_word_t *const end = worker->end;

    join(self);
    lock_briefly();
    for (;;) {
        chronos_word_t *word = worker->first_due;
        while (word != end && word->due == 0) {
            worker->first_due = ++word;
        }
        if (word == end) {
            if (chronos_phase == CHRONOS_PHASE_STOPPED) {
                break;
            }
            sleep_until_release(worker, self);
            continue;
        }
        const uint32_t bit = word->due & -word->due;
        chronos_callback_t *const callback = word->callbacks[chronos_slot_of(bit)];
        chronos_count_job(&callback->stats);
        worker->running = callback;
        chronos_kernel_unlock_briefly();

        chronos_measure_begin();
        callback->function((void *)(uintptr_t)callback->task);
        chronos_measure_end((chronos_task_t)callback->task);

        lock_briefly();
        if (LIKELY(!callback->needs_slow_path) && LIKELY(ends_on_time(callback))) {
            word->due ^= bit;
        } else {
            end_job_slowly(callback);
        }
    }
    chronos_kernel_unlock_briefly();
}
