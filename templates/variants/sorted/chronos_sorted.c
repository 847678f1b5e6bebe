/* The `sorted` dispatcher. Each timer keeps its waiting tasks in order of release: beginning to
 * wait walks the list, and a tick looks only at its head. */
#include "chronos_tick.h"

static chronos_record_t *heads[CHRONOS_NUM_TIMERS];

void IRAM_ATTR chronos_dispatcher_add(chronos_record_t *task)
{
    chronos_record_t **link = &heads[task->place.timer];
    while (*link != NULL && (*link)->place.release <= task->place.release) {
        link = &(*link)->place.next;
    }
    task->place.next = *link;
    *link = task;
}

void chronos_dispatcher_remove(chronos_record_t *task)
{
    chronos_record_t **link = &heads[task->place.timer];
    while (*link != task) {
        link = &(*link)->place.next;
    }
    *link = task->place.next;
}

void IRAM_ATTR chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick)
{
    (void)previous;
    chronos_batch_t batch = chronos_batch_begin();
    while (heads[timer] != NULL && heads[timer]->place.release <= tick) {
        chronos_record_t *task = heads[timer];
        heads[timer] = task->place.next;
        chronos_release_due(&batch, task, tick);
    }
    chronos_batch_end(&batch);
}
