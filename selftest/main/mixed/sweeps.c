/* A release comes one instruction further into a call each time, until it has met them all. */
#include <string.h>

#include "emulator.h"
#include "esp_cpu.h"
#include "printed.h"
#include "watch.h"

/* For the way from the stall into the call, and the other core's lead. */
#define MARGIN 100

/* The idle task must feed its watchdog. */
#define STEPS_A_REST 64

static chronos_task_t subject;
/* A call that only repeats itself from some point on sets this to the cycle count there. */
static uint32_t repeats_from;

/* Lets the jobs of a release end. */
static void settle(void)
{
    spin_until((now() + MS / 2) / MS * MS + LATENCY / 4);
}

static void pass_a_release(void)
{
    emulator_stall(0);
    settle();
}

/* The bystander is on the grid of 1 ms too, and is not excused. */
static void sweep(chronos_task_t task, void (*call)(void), void (*undo)(void))
{
    const chronos_task_t bystander = task == BRISK ? BRISK_LOOP : BRISK;
    need_emulator();
    subject = task;
    pause_all_but(task, bystander);
    start();
    sleep_until(3 * MS + LATENCY);
    undo();

    /* The first round finds the call's length, well clear of a release. */
    uint32_t length = 0;
    for (int32_t step = -1; step < (int32_t)length + MARGIN; step++) {
        emulator_stall(step < 0 ? 20000 : step);
        const uint32_t begun = esp_cpu_get_cycle_count();
        call();
        if (step < 0) {
            length = (repeats_from != 0 ? repeats_from : esp_cpu_get_cycle_count()) - begun;
        }
        settle();
        undo();
        if (step % STEPS_A_REST == 0) {
            vTaskDelay(2);
            pass_a_release();
        }
    }
    CHECK_BETWEEN(length, 20, 15000);
    CHECK_EQUAL(stats(task).overruns + stats(task).deadline_misses, 0);
    check_back_on_grid();
    check_accounts(bystander);
}

static void check_it_runs(void)
{
    const uint32_t jobs = jobs_of(subject);
    pass_a_release();
    CHECK_EQUAL(jobs_of(subject), jobs + 1);
}

static void pause_subject(void)
{
    pause_task(subject);
}

static void resume_subject(void)
{
    resume_task(subject);
}

static void resume_and_check(void)
{
    resume_task(subject);
    check_it_runs();
}

static void check_and_pause(void)
{
    check_it_runs();
    pause_task(subject);
}

TEST(a_release_meets_every_instruction_of_pausing_a_loop)
{
    sweep(BRISK_LOOP, pause_subject, resume_and_check);
}

TEST(a_release_meets_every_instruction_of_pausing_a_callback)
{
    sweep(BRISK, pause_subject, resume_and_check);
}

TEST(a_release_meets_every_instruction_of_resuming_a_loop)
{
    sweep(BRISK_LOOP, resume_subject, check_and_pause);
}

TEST(a_release_meets_every_instruction_of_resuming_a_callback)
{
    sweep(BRISK, resume_subject, check_and_pause);
}

static void double_the_period(void)
{
    CHECK_EQUAL(chronos_set_period(subject, 2 * MS), ESP_OK);
}

/* Whichever side of the release the call fell on, the next comes 2 ms after the last. */
static void check_and_halve(void)
{
    const job_t last = last_job(subject);
    while (last_job(subject).release == last.release) {
        pass_a_release();
    }
    CHECK(last.release == 0 || last_job(subject).release == last.release + 2 * MS);
    CHECK_EQUAL(chronos_set_period(subject, 1 * MS), ESP_OK);
}

static void sweep_set_period(chronos_task_t task)
{
    need_min_periods();
    scripts[task].is_retimed = true;
    sweep(task, double_the_period, check_and_halve);
}

TEST(a_release_meets_every_instruction_of_retiming_a_loop)
{
    sweep_set_period(POLL_LOOP);
}

TEST(a_release_meets_every_instruction_of_retiming_a_callback)
{
    sweep_set_period(POLL);
}

static void read_counters(void)
{
    CHECK_BETWEEN(stats(subject).releases - jobs_of(subject) + 1, 0, 2);
}

TEST(a_release_meets_every_instruction_of_reading_a_callbacks_counters)
{
    sweep(BRISK, read_counters, check_it_runs);
}

static void print_counters(void)
{
    const uint32_t jobs_before = jobs_of(subject);
    const row_t row = print_stats_and_take(subject);
    repeats_from = row.cycle;
    CHECK(strcmp(row.name, chronos_task_name(subject)) == 0);
    /* On the other core, a job is counted a moment before the watch sees it. */
    CHECK_BETWEEN(row.jobs, jobs_before, jobs_of(subject) + 1);
    CHECK_EQUAL(row.overruns + row.misses, 0);
}

/* The callbacks' rows come first, so this sweeps both kinds. */
TEST(a_release_meets_every_instruction_of_printing_the_counters)
{
    sweep(BRISK_LOOP, print_counters, check_it_runs);
}

/* More than it takes to ask for the release time, return and fall asleep. */
#define STEPS 1500

static volatile uint32_t step;

/* The watch asks for the job's release time again when this returns. */
static void end_just_before_the_next_release(job_t job)
{
    if (job.release % (3 * MS) == 0 && step < STEPS) {
        emulator_stall(step++);
    }
}

static void sweep_end_of_job(chronos_task_t task)
{
    need_emulator();
    pause_all_but(task, task);
    scripts[task].job = end_just_before_the_next_release;
    start();
    /* A release is either an overrun, or the next job's. */
    for (uint32_t before = 0; step < STEPS; before = step) {
        vTaskDelay(pdMS_TO_TICKS(100));
        CHECK(step > before);
    }
    check_back_on_grid();
    CHECK_BETWEEN(stats(task).overruns, 1, STEPS - MARGIN);
    check_accounts(task);
}

TEST(a_release_meets_every_instruction_from_a_callback_to_its_workers_sleep)
{
    excuse(BRISK, true);
    sweep_end_of_job(BRISK);
}

TEST(a_release_meets_every_instruction_of_asking_for_a_loops_release_time)
{
    excuse(BRISK_LOOP, true);
    sweep_end_of_job(BRISK_LOOP);
}
