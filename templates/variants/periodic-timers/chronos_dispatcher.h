/* The paper's dispatchers: each timer ticks at the GCD of its tasks' periods and offsets, and looks only
 * at the tasks that wait. The others find out for themselves what they have missed. */
#pragma once

typedef struct {
    uint64_t period_us;
    uint64_t tick; /* the latest multiple of the period whose releases are done */
} chronos_timer_t;

typedef struct {
    uint64_t release; /* the first that the task has not been told of */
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
} chronos_place_t;

extern chronos_timer_t chronos_timers[CHRONOS_NUM_TIMERS];

/* For `harmonic`: each timer's tasks with an offset, then its others by rising period, then NULL. */
extern chronos_record_t *const *const chronos_chains[CHRONOS_NUM_TIMERS];

#if CHRONOS_HAS_LISTS
void chronos_dispatcher_add(chronos_record_t *task);
#else
#define chronos_dispatcher_add(task) ((void)(task))
#endif
#define chronos_dispatcher_is_ahead(task) (chronos_timers[(task)->place.timer].tick >= (task)->place.release)
#define chronos_dispatcher_latest(task) ((task)->place.release - (task)->place.period_us)
#define chronos_dispatcher_earlier(task, count) (chronos_dispatcher_latest(task) - (count) * (uint64_t)(task)->place.period_us)
#define chronos_dispatcher_timer(task) ((task)->place.timer)
