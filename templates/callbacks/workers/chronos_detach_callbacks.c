/* Callbacks that are paused, or whose worker is suspended or gone. */
#include "chronos_job.h"
#include "chronos_queue.h"

#define EACH_CALLBACK(each, record) \
    for (chronos_callback_t *const *each = chronos_worker_tasks[(record) - chronos_records]; *each != NULL; each++)

/* To the callback that stands for this one's word in its group, or else the end of that list. */
static chronos_callback_t **link_to_word(const chronos_callback_t *callback)
{
    chronos_callback_t **link = &callback->group->callbacks;
    while (*link != NULL && (*link)->word != callback->word) {
        link = &(*link)->next;
    }
    return link;
}

/* The queue must follow both of these. */
static void attach(chronos_callback_t *callback)
{
    chronos_callback_t **const link = link_to_word(callback);
    if (*link == NULL) {
        callback->mask = 0;
        callback->next = NULL;
        *link = callback;
    }
    (*link)->mask |= 1u << callback->position;
}

static void detach(const chronos_callback_t *callback)
{
    chronos_callback_t **const link = link_to_word(callback);
    if (*link != NULL && ((*link)->mask &= ~(1u << callback->position)) == 0) {
        *link = (*link)->next;
    }
}

static void drop_backlog(chronos_callback_t *callback, uint64_t now)
{
    chronos_count_callback_lateness(callback, now);
    if (chronos_is_due(callback)) {
        callback->own_release = chronos_callback_release(callback);
        callback->has_own_release = callback->needs_slow_path = true;
        callback->age = 0;
    }
}

static void withdraw(chronos_callback_t *callback, uint64_t now)
{
    drop_backlog(callback, now);
    detach(callback);
    if (callback->word->worker->running != callback) {
        chronos_clear_job(callback);
    }
}

static void send_down_slow_path(chronos_record_t *record)
{
    if (record->state == CHRONOS_WORKING) {
        record->state = CHRONOS_ASLEEP;
    }
}

void chronos_start_worker(chronos_record_t *record)
{
    if (record->is_detached) {
        send_down_slow_path(record);
        return;
    }
    EACH_CALLBACK(each, record) {
        if (!chronos_paused[(*each)->task]) {
            attach(*each);
        }
    }
}

void chronos_detach_worker(chronos_record_t *record)
{
    chronos_review_worker(record);
    if (record->is_detached) {
        return;
    }
    const uint64_t now = chronos_dispatcher_update(NULL);
    EACH_CALLBACK(each, record) {
        withdraw(*each, now);
    }
    record->is_detached = true;
    send_down_slow_path(record);
    chronos_requeue_all(now + 1);
}

void chronos_review_worker(chronos_record_t *record)
{
    if (!record->is_detached || record->state == CHRONOS_GONE || (record->is_suspended && chronos_kernel_is_suspended((TaskHandle_t)record))) {
        return;
    }
    const uint64_t now = chronos_dispatcher_update(NULL), resumed_at = record->is_suspended ? now : chronos_worker_of(record)->resumed_at;
    record->is_detached = record->is_suspended = false;
    EACH_CALLBACK(each, record) {
        chronos_callback_t *const callback = *each;
        if (!chronos_paused[callback->task]) {
            chronos_find_latest(callback->group, now);
            attach(callback);
            const uint64_t missed = chronos_releases_before(callback->group, now + 1) - chronos_releases_before(callback->group, resumed_at + 1);
            if (missed != 0) {
                chronos_release_word(callback->word, 1u << callback->position, missed);
            }
        }
    }
    chronos_requeue_all(now + 1);
}

uint64_t chronos_drop_callback_backlog(chronos_task_t task)
{
    chronos_callback_t *const callback = &chronos_callbacks[task];
    chronos_review_worker(callback->word->worker->record);
    const uint64_t now = chronos_dispatcher_update(NULL);
    drop_backlog(callback, now);
    return now;
}

void chronos_set_callback_paused(chronos_task_t task, bool paused)
{
    chronos_callback_t *const callback = &chronos_callbacks[task];
    chronos_record_t *const record = callback->word->worker->record;
    chronos_review_worker(record);
    chronos_paused[task] = paused;
    if (record->is_detached) {
        return;
    }
    const uint64_t now = chronos_dispatcher_update(NULL);
    const bool had_tasks = chronos_has_tasks(callback->group);
    if (paused) {
        withdraw(callback, now);
    } else {
        chronos_find_latest(callback->group, now);
        attach(callback);
    }
    if (chronos_has_tasks(callback->group) != had_tasks) {
        chronos_requeue(callback->group->family, now + 1);
    }
}

void chronos_halt_workers(void)
{
    /* Only once, since reading the clock can release callbacks. */
    const uint64_t now = chronos_dispatcher_update(NULL);
    for (chronos_record_t *record = chronos_records; chronos_is_worker(record); record++) {
        /* A job that is running ends on the slow path, since the fast one may read a timer that has been given back. */
        EACH_CALLBACK(each, record) {
            drop_backlog(*each, now);
            (*each)->word->due &= ~(1u << (*each)->position);
        }
    }
}
