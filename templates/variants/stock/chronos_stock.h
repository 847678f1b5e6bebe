/* The state of the Chronos API on the unpatched kernel. One lock guards it. */
#pragma once

#include "chronos_spawn.h"

#define US_PER_SECOND 1000000

typedef enum { IDLE, STARTING, RUNNING, STOPPED } chronos_phase_t;

typedef struct {
    chronos_stats_t stats;
    TickType_t period;
    TickType_t deadline;
    TickType_t previous; /* one STEP() before the release that is awaited next */
    TickType_t release;  /* of its job */
#ifdef CHRONOS_HAS_OFFSETS
    TickType_t step;
#endif
    int32_t skipped;
    bool set_up;
    bool in_job;
    bool in_delay;
} chronos_record_t;

/* This is the period, except before the first release in firmware with offsets: xTaskDelayUntil() must
 * count from a tick that has passed. */
#ifdef CHRONOS_HAS_OFFSETS
#define STEP(task) ((task)->step)
#define END_OFFSET(task) ((task)->step = (task)->period)
#else
#define STEP(task) ((task)->period)
#define END_OFFSET(task) ((void)0)
#endif

extern portMUX_TYPE chronos_lock;
extern chronos_phase_t chronos_phase;
extern chronos_record_t chronos_records[CHRONOS_NUM_TASKS];

/* Passes over a task's releases up to now, and returns how many there were. */
TickType_t chronos_pass_releases(chronos_record_t *task);
