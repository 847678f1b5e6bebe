/* The `direct` dispatcher's interrupt. A group has at most four children, so its cost grows with the
 * tasks that it releases and with the logarithm of the number of families. */
#include "chronos_job.h"
#include "chronos_queue.h"

FORCE_INLINE_ATTR void release_tasks(chronos_batch_t *batch, chronos_record_t *task)
{
    do {
        if (!chronos_batch_takes(batch, &task->tcb)) {
            chronos_release(task, 1);
            task = task->place.next;
            continue;
        }
        chronos_run_t run = chronos_run_begin(&task->tcb);
        do {
            task->state = CHRONOS_FAST_RELEASED;
            task = task->place.next;
        } while (task != NULL && chronos_run_extend(batch, &run, &task->tcb));
        chronos_run_end(batch, &run);
    } while (task != NULL);
}

FORCE_INLINE_ATTR void release_once(chronos_batch_t *batch, chronos_group_t *group, uint64_t time)
{
    const chronos_group_t *const end = group->after;
    for (;;) {
        group->latest = time;
#ifdef CHRONOS_HAS_WORKERS
        chronos_release_callbacks(batch, group->callbacks);
#endif
        if (CHRONOS_HAS_LOOPS && LIKELY(group->tasks != NULL)) {
            release_tasks(batch, group->tasks);
        }
        for (group++;; group = group->after) {
            if (group == end) {
                return;
            }
            if (--group->countdown == 0) {
                break;
            }
        }
        group->countdown = group->ratio;
    }
}

/* For an interrupt that is a period late, or more. */
static void CHRONOS_SMALL_IRAM release_late(chronos_entry_t *entry, uint64_t now)
{
    const chronos_family_t *family = entry->group->family;
    const uint64_t first = chronos_first_index_from(family, entry->release), last = chronos_first_index_from(family, now + 1) - 1;

    for (chronos_group_t *group = entry->group; group != entry->group->after; group++) {
        const uint64_t own = last - last % group->span;
        if (own >= first) {
            const uint64_t count = (own - first) / group->span + 1;
            group->latest = chronos_time_of(family, own);
#ifdef CHRONOS_HAS_WORKERS
            for (chronos_callback_t *callback = group->callbacks; callback != NULL; callback = callback->next) {
                chronos_release_word(callback->word, callback->mask, count);
            }
#endif
            for (chronos_record_t *task = group->tasks; task != NULL; task = task->place.next) {
                chronos_release(task, count);
            }
        }
    }
    chronos_seek(entry, last + 1);
}

FORCE_INLINE_ATTR void release_entry(chronos_batch_t *batch, chronos_entry_t *entry, uint64_t now)
{
    const uint64_t time = entry->release, next = time + entry->whole;
    if (__builtin_expect(now >= next, false)) {
        release_late(entry, now);
        return;
    }
    entry->release = next;
    if (entry->part != 0) {
        if (entry->rounded_by < entry->part) {
            entry->release++;
            entry->rounded_by += entry->parts;
        }
        entry->rounded_by -= entry->part;
    }
    release_once(batch, entry->group, time);
}

/* Releases what is due and moves the alarm on, until that is in the future. A task calls this too,
 * ahead of an interrupt that is due and is then not needed. */
void IRAM_ATTR chronos_dispatcher_interrupt(void *arg)
{
    const chronos_clock_t timer = *(chronos_clock_t *)arg;
    const UBaseType_t mask = chronos_kernel_lock_from_isr();
    if (__builtin_expect(chronos_phase != CHRONOS_PHASE_RUNNING, false)) {
        chronos_clock_acknowledge(timer);
    } else {
        chronos_batch_t batch = chronos_batch_begin();
        uint64_t now = chronos_clock_read(timer);
        do {
            for (chronos_entry_t *entry; (entry = chronos_queue[0])->release <= now; chronos_sink(chronos_queue, entry)) {
                release_entry(&batch, entry, now);
            }
            chronos_clock_acknowledge(timer);
            chronos_clock_set_alarm(timer, chronos_queue[0]->release);
            now = chronos_clock_read(timer);
        } while (now >= chronos_queue[0]->release);
        chronos_batch_end(&batch);
        chronos_kernel_preempt();
    }
    chronos_kernel_unlock_from_isr(mask);
}

uint64_t CHRONOS_SLOW_PATH chronos_dispatcher_update(chronos_record_t *task)
{
    (void)task;
    uint64_t now;
    while ((now = chronos_clock_read(chronos_clocks[0])) >= chronos_queue[0]->release) {
        chronos_dispatcher_interrupt(chronos_clocks);
    }
    return now;
}
