/* Takes the table that chronos_print_stats() prints, in place of the console. */
#pragma once

#include <stdint.h>

#include "chronos.h"

typedef struct {
    const char *name;
    uint32_t jobs, overruns, misses;
    /* The CPU's cycle count when the row was printed. */
    uint32_t cycle;
} row_t;

/* Calls it, and returns one task's row. */
row_t print_stats_and_take(chronos_task_t task);
