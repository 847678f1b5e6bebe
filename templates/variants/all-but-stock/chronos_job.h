/* What the jobs of loops and of workers have in common. */
#pragma once

#include <sys/param.h>

#include "chronos_core.h"
#include "chronos_clock.h"

#define LIKELY(condition) __builtin_expect(condition, true)

FORCE_INLINE_ATTR void chronos_count_job(chronos_stats_t *stats)
{
    /* The chips are little-endian, and the carry is rare. */
    uint32_t __attribute__((may_alias)) *const releases = (void *)&stats->releases;
    if (__builtin_expect(++releases[0] == 0, false)) {
        releases[1]++;
    }
}

#ifdef CHRONOS_HAS_MIN_PERIODS
#define CHRONOS_MIN_PERIOD(spec) ((spec)->min_period_us)
#define CHRONOS_DEADLINE(spec, group) ((spec)->deadline_us != 0 ? (spec)->deadline_us : (group)->family->whole)
#else
#define CHRONOS_MIN_PERIOD(spec) 0
#define CHRONOS_DEADLINE(spec, group) ((spec)->deadline_us)
#endif

/* A job that ends sooner than this after its release has nothing to count. Zero if the deadline is never
 * shorter than the period. */
FORCE_INLINE_ATTR uint32_t chronos_on_time_within(uint64_t period_us, uint64_t min_period_us, uint64_t deadline_us)
{
    if (min_period_us != 0 ? deadline_us == 0 : deadline_us >= period_us) {
        return 0;
    }
    /* A fractional period's next release can come a microsecond before period_us. */
    return (uint32_t)MIN(MIN(deadline_us + 1, (min_period_us != 0 ? min_period_us : period_us) - 1), UINT32_MAX);
}

FORCE_INLINE_ATTR bool chronos_has_job(const chronos_record_t *task)
{
    return (task->state | CHRONOS_SLOW) == CHRONOS_RELEASED || (task->state | CHRONOS_SLOW) == CHRONOS_IN_JOB;
}

FORCE_INLINE_ATTR bool chronos_is_within(uint64_t now, uint64_t release, uint32_t within)
{
    /* Half by half takes fewer instructions, and says no once in 71 minutes. */
    return now >> 32 == release >> 32 && (uint32_t)now - (uint32_t)release < within;
}

/* On one core no task runs while an interrupt is due. On two, the core that has the interrupt may have masked it. */
#define chronos_no_interrupt_is_due(timer) (CHRONOS_ONE_CORE || !chronos_clock_has_fired(chronos_clocks[timer]))

#ifdef CHRONOS_HAS_WORKERS
#include "chronos_workers.h"
#define CHRONOS_HAS_LOOPS (CHRONOS_NUM_TCBS > CHRONOS_NUM_WORKERS)
#define chronos_is_in_worker(task) (!CHRONOS_HAS_LOOPS || CHRONOS_TCB_OF(task) < CHRONOS_NUM_WORKERS)
#define chronos_is_worker(record) ((record) - chronos_records < CHRONOS_NUM_WORKERS)
#else
#define CHRONOS_HAS_LOOPS true
#define chronos_is_worker(record) false
#endif
