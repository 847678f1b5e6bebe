/* The periodic tasks, watched by esp_timer's clock and none of Chronos's.
 *
 * A job's place on the grid follows from what chronos_delay() returns. Every job of every test fails
 * the test if it starts before that place, or on the wrong core, or late without being excused. So a
 * doubled release shows as an early job, and a lost one as a late job. */
#pragma once

#include "chronos.h"
#include "clock.h"
#include "selftest.h"

#define ODD CHRONOS_TASK_ODD
#define FAST CHRONOS_TASK_FAST
#define TWIN CHRONOS_TASK_TWIN
#define FIFTH CHRONOS_TASK_FIFTH
#define EAGER CHRONOS_TASK_EAGER
#define EVEN CHRONOS_TASK_EVEN
#define SKIPPER CHRONOS_TASK_SKIPPER
#define CATCHER CHRONOS_TASK_CATCHER
#define MONTHLY CHRONOS_TASK_MONTHLY

typedef struct {
    int64_t period;
    /* On two cores. */
    BaseType_t core;
    bool catches_up;
} task_facts_t;

extern const task_facts_t facts[CHRONOS_NUM_TASKS];

typedef struct {
    chronos_task_t task;
    int32_t skipped;
    int64_t release, start;
} job_t;

/* What a test has a task do. All of it is optional. */
typedef struct {
    void (*set_up)(void);
    void (*job)(job_t job);
    /* Its function returns: at once, if this is set before the start. */
    volatile bool quits;
} script_t;

extern script_t scripts[CHRONOS_NUM_TASKS];

typedef struct {
    uint32_t jobs, aborts;
    int64_t skipped;
    bool stopped;
    job_t last;
} seen_t;

seen_t seen(chronos_task_t task);
chronos_stats_t stats(chronos_task_t task);
/* Checks that the first job at or after `release` had that release, started promptly from `start`
 * on, and chronos_delay() returned that many skipped. Only a task's first jobs are kept. */
#define CHECK_JOB(task, release, start, skipped) check_job(__FILE__, __LINE__, task, release, start, skipped)
void check_job(const char *file, int line, chronos_task_t task, int64_t release, int64_t start, int32_t skipped);

/* Starts Chronos and waits for the first job. */
void start(void);

void excuse(chronos_task_t task, bool may_be_late);
void excuse_all(bool may_be_late);
/* Gives the tasks time to recover. Then each that exists must keep to its grid, and Chronos must have
 * counted the jobs that were seen. */
void check_back_on_grid(void);
