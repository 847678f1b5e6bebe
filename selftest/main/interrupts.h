/* Counts the interrupts of the caller's core, as gaps in a busy loop. */
#pragma once

#include <stdint.h>

unsigned interrupts_within(int64_t us);
/* Turns the cache off for 30 ms, masks interrupts for the first 10, and counts those of the rest. */
unsigned interrupts_without_cache(void);
/* That takes 30 ms by the cycle counter, which in QEMU runs a little fast. */
#define FEWEST_MS_WITHOUT_CACHE (qemu_has(TIMERS_LOSE_TIME) ? 28 : 29)
