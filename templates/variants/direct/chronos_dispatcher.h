/* The `direct` dispatcher: one timer, whose alarm is the next release instant.
 *
 * Tasks of one period and offset form a group. A family is a group, its head, and a tree of groups with the
 * same offset, whose periods are multiples of their parents'. Only a head keeps a time. The others count
 * their parent's releases. */
#pragma once

typedef struct chronos_group {
    uint64_t latest; /* release */
    chronos_record_t *tasks;
#ifdef CHRONOS_HAS_WORKERS
    struct chronos_callback *callbacks;
#endif
    uint32_t countdown; /* of its parent's releases, to its own */
    uint32_t ratio;     /* of its period to its parent's */
    uint32_t span;      /* and to its head's */
    struct chronos_group *after; /* its descendants, which follow it in the table */
} chronos_group_t;

/* Its period is whole + part / parts microseconds. A release is at the first whole microsecond that
 * is not early. */
typedef struct {
    uint64_t release;
    uint64_t whole;
#ifdef CHRONOS_HAS_OFFSETS
    uint64_t offset;
#endif
    uint32_t part, parts;
    uint32_t rounded_by; /* how far `release` is after the exact time, in parts */
    chronos_group_t *head;
} chronos_family_t;

typedef struct {
    chronos_record_t *next; /* in its group */
    chronos_group_t *group;
} chronos_place_t;

extern chronos_group_t chronos_groups[];
/* By rising offset, so that they begin as a heap. */
extern chronos_family_t chronos_families[CHRONOS_NUM_FAMILIES];

/* Every task hears of every release, so there is nothing to join and nothing to miss. */
#define chronos_dispatcher_add(task) ((void)(task))
#define chronos_dispatcher_is_ahead(task) false
#define chronos_dispatcher_latest(task) ((task)->place.group->latest)
#define chronos_dispatcher_timer(task) ((void)(task), 0)
