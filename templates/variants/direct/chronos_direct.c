/* The `direct` dispatcher's interrupt. A group has at most four children, so its cost grows with the
 * tasks that it releases and with the logarithm of the number of families. */
#include "chronos_job.h"

#ifdef CHRONOS_HAS_OFFSETS
#define OFFSET(family) ((family)->offset)
#else
#define OFFSET(family) 0
#endif

/* A binary heap by release. */
static chronos_family_t *queue[CHRONOS_NUM_FAMILIES];

void chronos_dispatcher_prepare(chronos_record_t *task, const chronos_spec_t *spec)
{
    chronos_group_t *group = &chronos_groups[spec->place];
    chronos_record_t **link = &group->tasks;
    while (*link != NULL) {
        link = &(*link)->place.next;
    }
    *link = task;
    task->place.group = group;
    group->countdown = 1;
}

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
        if (CHRONOS_NUM_TCBS > CHRONOS_NUM_WORKERS && group->tasks != NULL)
#endif
        {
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

/* `parts` periods are a whole number of microseconds. Dividing by that first keeps products in 64 bits. */
static uint64_t CHRONOS_SMALL_IRAM last_index_at(const chronos_family_t *family, uint64_t time)
{
    const uint64_t cycle = family->whole * family->parts + family->part;
    return time / cycle * family->parts + time % cycle * family->parts / cycle;
}

static uint64_t CHRONOS_SMALL_IRAM time_of(const chronos_family_t *family, uint64_t index)
{
    const uint64_t parts = family->parts;
    return index * family->whole + index / parts * family->part + (index % parts * family->part + parts - 1) / parts;
}

/* For an interrupt that is a period late, or more. */
static void CHRONOS_SMALL_IRAM release_late(chronos_family_t *family, uint64_t now)
{
    const uint64_t first = last_index_at(family, family->release - OFFSET(family)), last = last_index_at(family, now - OFFSET(family));

    for (chronos_group_t *group = family->head; group != family->head->after; group++) {
        const uint64_t since_own = last % group->span, own = last - since_own;
        group->countdown = group->ratio - (uint32_t)since_own / (group->span / group->ratio);
        if (own >= first) {
            group->latest = OFFSET(family) + time_of(family, own);
#ifdef CHRONOS_HAS_WORKERS
            for (chronos_callback_t *callback = group->callbacks; callback != NULL; callback = callback->next) {
                chronos_release_word(callback, (own - first) / group->span + 1);
            }
#endif
            for (chronos_record_t *task = group->tasks; task != NULL; task = task->place.next) {
                chronos_release(task, (own - first) / group->span + 1);
            }
        }
    }
    family->release = time_of(family, last + 1);
    /* The products may wrap. Their difference is small. */
    family->rounded_by = (uint32_t)(family->release - (last + 1) * family->whole) * family->parts - (uint32_t)(last + 1) * family->part;
    family->release += OFFSET(family);
}

FORCE_INLINE_ATTR void release_family(chronos_batch_t *batch, chronos_family_t *family, uint64_t now)
{
    const uint64_t time = family->release, next = time + family->whole;
    if (__builtin_expect(now >= next, false)) {
        release_late(family, now);
        return;
    }
    family->release = next;
    if (family->part != 0) {
        if (family->rounded_by < family->part) {
            family->release++;
            family->rounded_by += family->parts;
        }
        family->rounded_by -= family->part;
    }
    release_once(batch, family->head, time);
}

FORCE_INLINE_ATTR void sink_first(chronos_family_t *family)
{
    const uint64_t release = family->release;
    chronos_family_t **at = queue, **const end = queue + CHRONOS_NUM_FAMILIES;
    /* A child is as far from its parent as that is from the start, plus one or two. */
    while (at - queue < CHRONOS_NUM_FAMILIES / 2) {
        chronos_family_t **child = at + (at - queue) + 1;
        if (child + 1 < end && child[1]->release < child[0]->release) {
            child++;
        }
        if (release <= (*child)->release) {
            break;
        }
        *at = *child;
        at = child;
    }
    *at = family;
}

/* Releases what is due and moves the alarm on, until that is in the future. A task calls this too,
 * ahead of an interrupt that is due and is then not needed. */
void IRAM_ATTR chronos_dispatcher_interrupt(void *arg)
{
    const chronos_gptimer_t timer = *(chronos_gptimer_t *)arg;
    const UBaseType_t mask = chronos_kernel_lock_from_isr();
    if (__builtin_expect(chronos_phase != CHRONOS_PHASE_RUNNING, false)) {
        chronos_gptimer_acknowledge(timer);
    } else {
        chronos_batch_t batch = chronos_batch_begin();
        uint64_t now = chronos_gptimer_read(timer);
        do {
            for (chronos_family_t *family; (family = queue[0])->release <= now; sink_first(family)) {
                release_family(&batch, family, now);
            }
            chronos_gptimer_acknowledge(timer);
            chronos_gptimer_set_alarm(timer, queue[0]->release);
            now = chronos_gptimer_read(timer);
        } while (now >= queue[0]->release);
        chronos_batch_end(&batch);
        chronos_kernel_preempt();
    }
    chronos_kernel_unlock_from_isr(mask);
}

uint64_t CHRONOS_SLOW_PATH chronos_dispatcher_update(chronos_record_t *task)
{
    (void)task;
    uint64_t now;
    while ((now = chronos_gptimer_read(chronos_gptimers[0])) >= queue[0]->release) {
        chronos_dispatcher_interrupt(chronos_gptimers);
    }
    return now;
}

void chronos_dispatcher_start(void)
{
    for (unsigned family = 0; family < CHRONOS_NUM_FAMILIES; family++) {
        queue[family] = &chronos_families[family];
#ifdef CHRONOS_HAS_OFFSETS
        queue[family]->release = queue[family]->offset;
#endif
    }
    chronos_gptimer_start(chronos_gptimers[0]);
    chronos_dispatcher_interrupt(chronos_gptimers);
}
