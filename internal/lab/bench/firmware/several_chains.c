/* Takes the place of chronos_harmonic.c in harmonic-single: one timer, whose tick walks every chain. */
#include "bench_config.h"
#include "chronos_tick.h"

static DRAM_ATTR chronos_record_t *const chains[][CHRONOS_NUM_TASKS + 1] = {BENCH_CHAINS};

#define chronos_chains chains
#define chronos_dispatcher_tick walk_chain
static void walk_chain(unsigned chain, uint64_t previous, uint64_t tick);
#include "chronos_harmonic.inc"
#undef chronos_dispatcher_tick

void IRAM_ATTR chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick)
{
    (void)timer;
    for (unsigned chain = 0; chain < sizeof chains / sizeof chains[0]; chain++) {
        walk_chain(chain, previous, tick);
    }
}
