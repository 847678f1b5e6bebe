/* Callbacks and loops side by side. Every job of every test fails the test if its release is off its grid,
 * no later than the last, in the future or in a pause. Unless it is excused, it must also be the very next
 * release, and start promptly by esp_timer's clock. */
#pragma once

#include "chronos.h"
#include "clock.h"
#include "selftest.h"

#define BRISK CHRONOS_TASK_BRISK
#define STRICT CHRONOS_TASK_STRICT
#define EAGER CHRONOS_TASK_EAGER
#define BRISK_LOOP CHRONOS_TASK_BRISK_LOOP
#define EAGER_LOOP CHRONOS_TASK_EAGER_LOOP
#define POLL_LOOP CHRONOS_TASK_POLL_LOOP
#define DORMANT_LOOP CHRONOS_TASK_DORMANT_LOOP
#define POLL CHRONOS_TASK_POLL
#define DORMANT CHRONOS_TASK_DORMANT
#define LATE CHRONOS_TASK_LATE
#define FIRST_FILLER (LATE + 1)
#define LAST_FILLER (CHRONOS_NUM_TASKS - 1)

#define IS_LOOP(task) ((task) >= BRISK_LOOP && (task) <= DORMANT_LOOP)

int64_t period_of(chronos_task_t task);
/* How many grid points a task has up to a time. */
int64_t releases_until(chronos_task_t task, int64_t time);

typedef struct {
    chronos_task_t task;
    int32_t skipped;
    int64_t release, start;
} job_t;

/* What a test has a task do. All of it is optional. */
typedef struct {
    void (*set_up)(void);
    void (*job)(job_t job);
    volatile bool quits;
    /* Its period is to change, so it has no grid. */
    bool is_retimed;
} script_t;

extern script_t scripts[CHRONOS_NUM_TASKS];

uint32_t jobs_of(chronos_task_t task);
job_t last_job(chronos_task_t task);
/* The first with a release after that time. Only a task's first jobs are kept. */
job_t job_after(chronos_task_t task, int64_t time);
#define CHECK_NEXT_JOB(task, after, its_release, its_start)                        \
    do {                                                                           \
        CHECK_EQUAL(job_after(task, after).release, its_release);                  \
        CHECK_BETWEEN(job_after(task, after).start, its_start, (its_start) + ALLOWED_LATENCY); \
    } while (0)

chronos_stats_t stats(chronos_task_t task);

/* Starts Chronos and waits for the first job. */
void start(void);
void pause_task(chronos_task_t task);
void resume_task(chronos_task_t task);
/* Before the start. */
void pause_all_but(chronos_task_t task, chronos_task_t other);

void excuse(chronos_task_t task, bool may_be_late);
void excuse_all(bool may_be_late);
/* Gives the tasks time to recover. Then each that is not paused must keep to its grid, and Chronos must have
 * counted the jobs that were seen. It returns at a moment when no job is under way. */
void check_back_on_grid(void);
/* At such a moment, for a task that has never been paused or suspended. */
void check_accounts(chronos_task_t task);

void need_workers(void);
void need_min_periods(void);
