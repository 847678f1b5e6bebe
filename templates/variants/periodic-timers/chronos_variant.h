/* The paper's dispatchers: each timer ticks at the GCD of its tasks' periods and offsets, and looks only
 * at the tasks that wait. The others find out for themselves what they have missed. */
#pragma once

typedef struct {
    uint64_t period_us;
    uint64_t tick; /* the latest multiple of the period whose releases are done */
} chronos_timer_t;

struct chronos_place {
    uint64_t release; /* the first that the task has not had */
#ifdef CHRONOS_HAS_OFFSETS
    uint64_t period_us : 55;
    uint64_t has_offset : 1;
#else
    uint64_t period_us : 56;
#endif
    uint64_t timer : 8;
#if CHRONOS_HAS_LISTS
    chronos_record_t *next;
#endif
};

extern chronos_timer_t chronos_timers[CHRONOS_NUM_TIMERS];

/* For `harmonic`: each timer's tasks with an offset, then its others by rising period, then NULL. */
extern chronos_record_t *const *const chronos_chains[CHRONOS_NUM_TIMERS];

/* For the variants that keep their waiting tasks in lists. */
#if CHRONOS_HAS_LISTS
void chronos_list_add(chronos_record_t *task);
void chronos_list_remove(chronos_record_t *task);
#else
#define chronos_list_add(task) ((void)(task))
#define chronos_list_remove(task) ((void)(task))
#endif

FORCE_INLINE_ATTR void chronos_dispatcher_add(chronos_record_t *loop)
{
    chronos_list_add(loop);
}

FORCE_INLINE_ATTR bool chronos_dispatcher_is_ahead(const chronos_place_t *place)
{
    return chronos_timers[place->timer].tick >= place->release;
}

FORCE_INLINE_ATTR uint64_t chronos_dispatcher_latest(const chronos_place_t *place)
{
    return place->release - place->period_us;
}

FORCE_INLINE_ATTR unsigned chronos_dispatcher_timer(const chronos_place_t *place)
{
    return place->timer;
}
