/* Which tasks are in their groups, and which groups in the queue. */
#include "chronos_queue.h"

#include "chronos_clock.h"

#define EACH_FAMILY(family) for (chronos_family_t *family = chronos_families; family < chronos_families + CHRONOS_NUM_FAMILIES; family++)

chronos_entry_t *chronos_queue[CHRONOS_NUM_LEAVES + 1];
chronos_entry_t **chronos_first_childless;

static chronos_entry_t entries[CHRONOS_NUM_LEAVES + 1];
static unsigned length;

void chronos_link_families(void)
{
    EACH_FAMILY(family) {
        for (chronos_group_t *group = family->head; group != family->head->after; group++) {
            group->family = family;
        }
    }
}

static void take_out(const chronos_family_t *family)
{
    for (unsigned at = length; at-- > 0;) {
        chronos_entry_t *const entry = chronos_queue[at];
        if (entry->group->family == family) {
            entry->release = CHRONOS_NEVER;
            chronos_queue[at] = chronos_queue[--length];
            chronos_queue[length] = entry;
        }
    }
}

static void put_in(const chronos_family_t *family, uint64_t until)
{
    const uint64_t index = chronos_first_index_from(family, until);
    for (chronos_group_t *group = family->head; group != family->head->after;) {
        if (!chronos_has_tasks(group)) {
            group++;
            continue;
        }
        const uint64_t part = (uint64_t)family->part * group->span;
        chronos_entry_t *const entry = chronos_queue[length++];
        entry->whole = family->whole * group->span + part / family->parts;
        entry->part = (uint32_t)(part % family->parts);
        entry->parts = family->parts;
        entry->group = group;
        chronos_seek(entry, index);
        group = group->after;
    }
}

static void make_heap(void)
{
    chronos_first_childless = chronos_queue + length / 2;
    for (unsigned at = length / 2; at-- > 0;) {
        chronos_sink(&chronos_queue[at], chronos_queue[at]);
    }
}

static void fill(uint64_t until)
{
    for (unsigned at = 0; at <= CHRONOS_NUM_LEAVES; at++) {
        chronos_queue[at] = &entries[at];
        entries[at].release = CHRONOS_NEVER;
    }
    length = 0;
    EACH_FAMILY(family) {
        put_in(family, until);
    }
    make_heap();
}

static void move_alarm(void)
{
    chronos_clock_disarm(chronos_clocks[0]);
    chronos_dispatcher_interrupt(chronos_clocks);
}

void chronos_requeue(const chronos_family_t *family, uint64_t until)
{
    take_out(family);
    put_in(family, until);
    make_heap();
    move_alarm();
}

void chronos_requeue_all(uint64_t until)
{
    fill(until);
    move_alarm();
}

void chronos_dispatcher_start(void)
{
    chronos_link_families();
    fill(0);
    chronos_clock_start(chronos_clocks[0]);
    chronos_dispatcher_interrupt(chronos_clocks);
}

void chronos_find_latest(chronos_group_t *group, uint64_t now)
{
    const uint64_t count = chronos_releases_before(group, now + 1);
    if (count > 0) {
        group->latest = chronos_time_of(group->family, (count - 1) * group->span);
    }
}

/* A group keeps the order of the task file. */
static chronos_record_t **link_to(const chronos_record_t *task)
{
    chronos_record_t **link = &task->place.group->tasks;
    while (*link != NULL && *link < task) {
        link = &(*link)->place.next;
    }
    return link;
}

static void insert(chronos_record_t *task)
{
    chronos_record_t **const link = link_to(task);
    task->place.next = *link;
    *link = task;
}

void chronos_dispatcher_prepare(chronos_record_t *task, const chronos_spec_t *spec)
{
    task->place.group = &chronos_groups[spec->place];
    insert(task);
}

void chronos_dispatcher_detach(chronos_record_t *task, uint64_t until)
{
    const chronos_group_t *group = task->place.group;
    *link_to(task) = task->place.next;
    if (until != 0) {
        task->place.told = chronos_releases_before(group, until);
        if (!chronos_has_tasks(group)) {
            chronos_requeue(group->family, until);
        }
    }
}

uint64_t CHRONOS_SMALL_IRAM chronos_dispatcher_missed(chronos_record_t *task, uint64_t now)
{
    const uint64_t before = task->place.told;
    task->place.told = chronos_releases_before(task->place.group, now + 1);
    return task->place.told - before;
}

void chronos_dispatcher_attach(chronos_record_t *task, uint64_t now)
{
    chronos_group_t *group = task->place.group;
    const bool had_tasks = chronos_has_tasks(group);
    insert(task);
    if (!had_tasks) {
        chronos_find_latest(group, now);
        chronos_requeue(group->family, now + 1);
    }
}
