/* A worker's cycle of sleeping and calling, and the counting of what went wrong in its jobs. */
#include "chronos_job.h"
#include "esp_system.h"

__thread bool chronos_is_in_callback;
chronos_callback_t chronos_callbacks[CHRONOS_NUM_TASKS];

static chronos_worker_t workers[CHRONOS_NUM_WORKERS];
static chronos_word_t words[CHRONOS_NUM_TASKS / CHRONOS_WORD_BITS + CHRONOS_NUM_WORKERS];

static void prepare_callback(chronos_callback_t *callback, chronos_word_t *word, unsigned position)
{
    const chronos_callback_spec_t *spec = &chronos_callback_specs[callback - chronos_callbacks];
    chronos_group_t *group = &chronos_groups[spec->group];
    callback->function = spec->function;
    callback->task = (uint16_t)(callback - chronos_callbacks);
    callback->position = (uint8_t)position;
    callback->catch_up = spec->catch_up;
    callback->group = group;
    callback->word = word;
    word->callbacks[chronos_slot_of(1u << position)] = callback;
    if (spec->deadline_us < spec->period_us) {
        callback->on_time_within = chronos_on_time_within(spec->period_us, spec->deadline_us);
    }

    group->countdown = 1;
    if (group->callbacks == NULL || group->callbacks->word != word) {
        callback->next = group->callbacks;
        group->callbacks = callback;
    }
    group->callbacks->mask |= 1u << position;
}

void chronos_prepare_worker(unsigned number)
{
    chronos_worker_t *worker = &workers[number];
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

void CHRONOS_SMALL_IRAM chronos_release_word(const chronos_callback_t *callback, uint64_t count)
{
    chronos_word_t *const word = callback->word;
    chronos_worker_t *const worker = word->worker;
    chronos_record_t *const record = worker->record;

    if (record->state == CHRONOS_GONE) {
        return;
    }
    if (record->state == CHRONOS_ASLEEP) {
        /* As for a loop, a release that finds its worker suspended between jobs is no backlog. */
        if (!chronos_kernel_wake((TaskHandle_t)record) && chronos_kernel_is_suspended((TaskHandle_t)record)) {
            return;
        }
        record->state = CHRONOS_WORKING;
    }
    for (uint32_t left = callback->mask; left != 0; left &= left - 1) {
        const uint32_t bit = left & -left;
        const uint64_t overruns = word->due & bit ? count : count - 1;
        if (overruns != 0) {
            chronos_callback_t *const late = word->callbacks[chronos_slot_of(bit)];
            late->age += overruns;
            late->stats.overruns += overruns;
            late->needs_slow_path = true;
        }
    }
    word->due |= callback->mask;
    worker->first_due = MIN(worker->first_due, word);
}

/* Brings a callback's counters up to date with a job that is unfinished at a time that has been served. */
static void count_lateness(chronos_callback_t *callback, uint64_t now)
{
    const chronos_callback_spec_t *spec = &chronos_callback_specs[callback->task];
    const bool is_due = callback->word->due >> callback->position & 1;
    if (is_due && !callback->missed_deadline && now - callback->group->latest + callback->age * spec->period_us > spec->deadline_us) {
        callback->missed_deadline = true;
        callback->needs_slow_path = true;
        callback->stats.deadline_misses++;
    }
}

chronos_stats_t chronos_callback_stats(chronos_task_t task)
{
    chronos_callback_t *callback = &chronos_callbacks[task];
    chronos_kernel_lock();
    /* A job that hangs shows in the counters without having to end. */
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        count_lateness(callback, chronos_dispatcher_update(NULL));
    }
    const chronos_stats_t stats = callback->stats;
    chronos_kernel_unlock();
    return stats;
}

static void halt(unsigned number, uint64_t now)
{
    for (chronos_callback_t *const *each = chronos_worker_tasks[number]; *each != NULL; each++) {
        count_lateness(*each, now);
        /* The fast path does not look at the phase, and may read a timer that has been given back. */
        (*each)->needs_slow_path = true;
    }
    for (chronos_word_t *word = workers[number].begin; word != workers[number].end; word++) {
        word->due = 0;
    }
}

void chronos_halt_worker(unsigned number)
{
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        halt(number, chronos_dispatcher_update(NULL));
    }
}

void chronos_halt_workers(void)
{
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        /* Only once, since reading the clock can release callbacks. */
        const uint64_t now = chronos_dispatcher_update(NULL);
        for (unsigned number = 0; number < CHRONOS_NUM_WORKERS; number++) {
            halt(number, now);
        }
    }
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
        count_lateness(callback, chronos_dispatcher_update(NULL));
        callback->missed_deadline = false;
        if (callback->catch_up && callback->age > 0) {
            callback->age--;
        } else {
            callback->age = 0;
            callback->needs_slow_path = false;
            callback->word->due &= ~(1u << callback->position);
        }
    }
    chronos_kernel_unlock();
    lock_briefly();
}

/* For a job that has heard of no further release. It may say no of one that is on time. */
FORCE_INLINE_ATTR bool ends_on_time(const chronos_callback_t *callback)
{
#ifdef CHRONOS_HAS_SHORT_DEADLINES
    if (callback->on_time_within != 0) {
        const uint64_t now = chronos_gptimer_read(chronos_gptimers[0]);
        return chronos_is_within(now, callback->group->latest, callback->on_time_within);
    }
#endif
    (void)callback;
    return chronos_no_interrupt_is_due(0);
}

/* For a worker that the other core has just suspended or deleted. */
static void CHRONOS_SLOW_PATH sleep_slowly(const chronos_worker_t *worker)
{
    chronos_kernel_unlock_briefly();
    chronos_kernel_lock();
    if (worker->first_due == worker->end && worker->record->state != CHRONOS_GONE && chronos_phase != CHRONOS_PHASE_STOPPED) {
        worker->record->state = CHRONOS_ASLEEP;
        chronos_kernel_block(portMAX_DELAY);
    }
    chronos_kernel_unlock();
}

/* It may return for any reason. */
FORCE_INLINE_ATTR void sleep_until_release(const chronos_worker_t *worker, chronos_record_t *self)
{
    if (LIKELY(chronos_kernel_may_block_fast(&self->tcb))) {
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
        self->state = CHRONOS_WORKING;
        if (chronos_phase == CHRONOS_PHASE_STARTING) {
            chronos_end_set_up();
        }
    }
    chronos_kernel_unlock();
}

void IRAM_ATTR chronos_run_worker(void *number)
{
    chronos_worker_t *const worker = &workers[(uintptr_t)number];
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
        chronos_kernel_unlock_briefly();

        callback->function((void *)(uintptr_t)callback->task);

        lock_briefly();
        if (LIKELY(!callback->needs_slow_path) && LIKELY(ends_on_time(callback))) {
            word->due ^= bit;
        } else {
            end_job_slowly(callback);
        }
    }
    chronos_kernel_unlock_briefly();
}
