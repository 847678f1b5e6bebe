/* The `const` dispatcher. Each timer keeps its waiting tasks in order of arrival: beginning to
 * wait takes constant time, and a tick that has something to release scans them all. */
#include "chronos_tick.h"

typedef struct {
    chronos_record_t *head;
    chronos_record_t *tail;
    uint64_t earliest_release; /* like `tail`, it means nothing while the list is empty */
} waiting_list_t;

static waiting_list_t lists[CHRONOS_NUM_TIMERS];

void IRAM_ATTR chronos_list_add(chronos_record_t *task)
{
    waiting_list_t *list = &lists[task->job.place.timer];
    if (list->head == NULL || task->job.place.release < list->earliest_release) {
        list->earliest_release = task->job.place.release;
    }
    if (list->head == NULL) {
        list->head = task;
    } else {
        list->tail->job.place.next = task;
    }
    list->tail = task;
    task->job.place.next = NULL;
}

/* An earliest release that is now too early costs one scan. */
void chronos_list_remove(chronos_record_t *task)
{
    waiting_list_t *list = &lists[task->job.place.timer];
    chronos_record_t *previous = NULL, **link = &list->head;
    while (*link != task) {
        previous = *link;
        link = &previous->job.place.next;
    }
    *link = task->job.place.next;
    if (list->tail == task) {
        list->tail = previous;
    }
}

void IRAM_ATTR chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick)
{
    (void)previous;
    waiting_list_t *list = &lists[timer];
    if (tick < list->earliest_release) {
        return;
    }

    chronos_batch_t batch = chronos_kernel_begin_batch();
    uint64_t earliest_release = UINT64_MAX;
    chronos_record_t **link = &list->head;
    while (*link != NULL) {
        chronos_record_t *task = *link;
        if (task->job.place.release <= tick) {
            chronos_release_due(&batch, task, tick);
            *link = task->job.place.next;
            continue;
        }
        if (task->job.place.release < earliest_release) {
            earliest_release = task->job.place.release;
        }
        list->tail = task;
        link = &task->job.place.next;
    }
    list->earliest_release = earliest_release;
    chronos_kernel_end_batch(&batch);
}
