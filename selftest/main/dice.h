/* Chance, from the run's seed. */
#pragma once

#include "clock.h"
#include "emulator.h"

static inline void seed(uint32_t *dice, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        dice[i] = (emulator_seed() * 16 + i) * 2654435761u | 1;
    }
}

/* Marsaglia's xorshift. */
static inline uint32_t roll(uint32_t *die, uint32_t sides)
{
    *die ^= *die << 13;
    *die ^= *die >> 17;
    *die ^= *die << 5;
    return (*die >> 8) % sides;
}

static inline void spin_up_to(uint32_t *die, uint32_t longest)
{
    spin_until(now() + roll(die, longest));
}
