/* What the jobs of loops and of workers have in common. */
#pragma once

#include <sys/param.h>

#include "chronos_core.h"
#include "chronos_gptimer.h"

#define LIKELY(condition) __builtin_expect(condition, true)

FORCE_INLINE_ATTR void chronos_count_job(chronos_stats_t *stats)
{
    /* The chips are little-endian, and the carry is rare. */
    uint32_t __attribute__((may_alias)) *const releases = (void *)&stats->releases;
    if (__builtin_expect(++releases[0] == 0, false)) {
        releases[1]++;
    }
}

/* For a deadline that is shorter than the period: a job that ends sooner after its release has nothing to count. */
FORCE_INLINE_ATTR uint32_t chronos_on_time_within(uint64_t period_us, uint64_t deadline_us)
{
    /* A fractional period's next release can come a microsecond before period_us. */
    return (uint32_t)MIN(MIN(deadline_us + 1, period_us - 1), UINT32_MAX);
}

FORCE_INLINE_ATTR bool chronos_is_within(uint64_t now, uint64_t release, uint32_t within)
{
    /* Half by half takes fewer instructions, and says no once in 71 minutes. */
    return now >> 32 == release >> 32 && (uint32_t)now - (uint32_t)release < within;
}

/* On one core no task runs while an interrupt is due. On two, the core that has the interrupt may have masked it. */
#define chronos_no_interrupt_is_due(timer) (CHRONOS_ONE_CORE || !chronos_gptimer_has_fired(chronos_gptimers[timer]))

#ifdef CHRONOS_HAS_WORKERS
#include "chronos_workers.h"
#endif
