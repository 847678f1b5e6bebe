/* Any of chronosgen's variants, with the generated tables scaled before the start. */
#include "bench.h"
#include "chronos_core.h"

void bench_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        bench_job((uintptr_t)arg);
    }
}

#ifdef CHRONOS_HAS_WORKERS
#define SPECS chronos_callback_specs
#else
#define SPECS chronos_specs
#endif

void bench_start(void)
{
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
        SPECS[task].period_us *= bench_factor;
        SPECS[task].deadline_us *= bench_factor;
    }
#ifdef CHRONOS_NUM_FAMILIES
    for (chronos_family_t *family = chronos_families; family < chronos_families + CHRONOS_NUM_FAMILIES; family++) {
        const uint64_t part = (uint64_t)family->part * bench_factor;
        family->whole = family->whole * bench_factor + part / family->parts;
        family->part = part % family->parts;
    }
#elif !BENCH_FIXED_TIMER
    for (unsigned timer = 0; timer < CHRONOS_NUM_TIMERS; timer++) {
        chronos_timers[timer].period_us *= bench_factor;
    }
#endif
    ESP_ERROR_CHECK(chronos_start());
}
