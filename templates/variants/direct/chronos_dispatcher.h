/* The `direct` dispatcher: one timer, whose alarm is the next release instant.
 *
 * Tasks of one period and offset form a group. A family is a group, its head, and a tree of groups with the
 * same offset, whose periods are multiples of their parents'. */
#pragma once

typedef struct chronos_family chronos_family_t;

typedef struct chronos_group {
    uint64_t latest;         /* release, while it has tasks */
    chronos_record_t *tasks; /* those that are attached */
#ifdef CHRONOS_HAS_WORKERS
    struct chronos_callback *callbacks;
#endif
    uint32_t countdown; /* of its parent's releases, to its own */
    uint32_t ratio;     /* of its period to its parent's */
    uint32_t span;      /* and to its head's */
    struct chronos_group *after; /* its descendants, which follow it in the table */
    chronos_family_t *family;
} chronos_group_t;

/* Its head's period is whole + part / parts microseconds. A release is at the first whole microsecond
 * that is not early. */
struct chronos_family {
    uint64_t whole;
    uint64_t offset;
    uint32_t part, parts;
    chronos_group_t *head;
#ifdef CHRONOS_HAS_MIN_PERIODS
    bool has_moved; /* its offset, which is then no longer its first release */
#endif
};

typedef struct {
    chronos_record_t *next; /* in its group */
    chronos_group_t *group;
    uint64_t told; /* while it is detached: how many releases it has been told of */
} chronos_place_t;

extern chronos_group_t chronos_groups[];
extern chronos_family_t chronos_families[CHRONOS_NUM_FAMILIES];

/* The release of a group that is so many before its latest. */
uint64_t chronos_earlier_release(const chronos_group_t *group, uint64_t count);

/* Every attached task hears of every release, so there is nothing to join and nothing to miss. */
#define chronos_dispatcher_add(task) ((void)(task))
#define chronos_dispatcher_is_ahead(task) false
#define chronos_dispatcher_latest(task) ((task)->place.group->latest)
#define chronos_dispatcher_earlier(task, count) chronos_earlier_release((task)->place.group, count)
#define chronos_dispatcher_timer(task) ((void)(task), 0)
