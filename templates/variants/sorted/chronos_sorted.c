/* The `sorted` dispatcher. Each timer keeps its waiting tasks in order of release: beginning to
 * wait walks the list, and a tick looks only at its head. */
#include "chronos_tick.h"

static chronos_record_t *heads[CHRONOS_NUM_TIMERS];

void IRAM_ATTR chronos_list_add(chronos_record_t *task)
{
    chronos_record_t **link = &heads[task->job.place.timer];
    while (*link != NULL && (*link)->job.place.release <= task->job.place.release) {
        link = &(*link)->job.place.next;
    }
    task->job.place.next = *link;
    *link = task;
}

void chronos_list_remove(chronos_record_t *task)
{
    chronos_record_t **link = &heads[task->job.place.timer];
    while (*link != task) {
        link = &(*link)->job.place.next;
    }
    *link = task->job.place.next;
}

void IRAM_ATTR chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick)
{
    (void)previous;
    chronos_batch_t batch = chronos_kernel_begin_batch();
    while (heads[timer] != NULL && heads[timer]->job.place.release <= tick) {
        chronos_record_t *task = heads[timer];
        heads[timer] = task->job.place.next;
        chronos_release_due(&batch, task, tick);
    }
    chronos_kernel_end_batch(&batch);
}
