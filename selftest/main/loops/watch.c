#include "watch.h"

#include "esp_timer.h"

#define JOBS_KEPT 32

const task_facts_t facts[CHRONOS_NUM_TASKS] = {
    [ODD] = {2500, 1, false},
    [FAST] = {1 * MS, 1, false},
    [TWIN] = {1 * MS, tskNO_AFFINITY, false},
    [FIFTH] = {5 * MS, 0, false},
    [EAGER] = {1 * MS, 0, true},
    [EVEN] = {2 * MS, tskNO_AFFINITY, false},
    [SKIPPER] = {4 * MS, 1, false},
    [CATCHER] = {4 * MS, tskNO_AFFINITY, true},
    [MONTHLY] = {30 * DAY, tskNO_AFFINITY, false},
};

script_t scripts[CHRONOS_NUM_TASKS];

static portMUX_TYPE lock = portMUX_INITIALIZER_UNLOCKED;
static seen_t observed[CHRONOS_NUM_TASKS];
static job_t first_jobs[CHRONOS_NUM_TASKS][JOBS_KEPT];
static volatile bool excused[CHRONOS_NUM_TASKS];

/* t0 is final once the first job has begun. */
static volatile bool t0_known;

static void t0_is_after(int64_t time)
{
    if (!t0_known && time > t0) {
        t0 = time;
    }
}

static job_t begin_job(chronos_task_t task, int32_t skipped)
{
    seen_t *so_far = &observed[task];

    portENTER_CRITICAL(&lock);
    t0_is_after(esp_timer_get_time() - LATENCY / 2);
    t0_known = true;
    follow_lost_time();
    so_far->skipped += skipped;
    const job_t job = {task, skipped, (so_far->jobs + so_far->skipped) * facts[task].period, now()};
    if (so_far->jobs < JOBS_KEPT) {
        first_jobs[task][so_far->jobs] = job;
    }
    so_far->jobs++;
    so_far->last = job;
    const bool may_be_late = excused[task];
    const BaseType_t core = xPortGetCoreID();
    portEXIT_CRITICAL(&lock);

    const int64_t late = job.start - job.release;
    CHECK_ABOUT(pcTaskGetName(NULL), late, late >= 0);
    CHECK_ABOUT(pcTaskGetName(NULL), late, may_be_late || late < ALLOWED_LATENCY);
    /* After an overrun the job is that of the first release that it stands for. */
    const int64_t reported_late = job.start - without_lost_time(chronos_release_time() - t0, facts[task].period);
    CHECK_ABOUT(pcTaskGetName(NULL), reported_late, reported_late >= 0 && (may_be_late || skipped > 0 || (late - reported_late >= -1 && late - reported_late <= LATENCY / 2)));
    CHECK_ABOUT(pcTaskGetName(NULL), core, !TWO_CORES || facts[task].core == tskNO_AFFINITY || facts[task].core == core);
    return job;
}

void observed_task(void *arg)
{
    const chronos_task_t task = (chronos_task_t)(uintptr_t)arg;
    const script_t *script = &scripts[task];

    if (script->set_up != NULL) {
        script->set_up();
    }
    portENTER_CRITICAL(&lock);
    t0_is_after(esp_timer_get_time());
    portEXIT_CRITICAL(&lock);

    while (!script->quits) {
        const int32_t result = chronos_delay();
        if (result == CHRONOS_STOPPED) {
            CHECK_EQUAL(chronos_delay(), CHRONOS_STOPPED);
            observed[task].stopped = true;
            return;
        }
        if (result == CHRONOS_ABORTED) {
            observed[task].aborts++;
            continue;
        }
        const job_t job = begin_job(task, result);
        if (script->job != NULL) {
            script->job(job);
        }
    }
}

seen_t seen(chronos_task_t task)
{
    portENTER_CRITICAL(&lock);
    const seen_t copy = observed[task];
    portEXIT_CRITICAL(&lock);
    return copy;
}

chronos_stats_t stats(chronos_task_t task)
{
    chronos_stats_t counters;
    CHECK_EQUAL(chronos_get_stats(task, &counters), ESP_OK);
    return counters;
}

void check_job(const char *file, int line, chronos_task_t task, int64_t release, int64_t start, int32_t skipped)
{
    const job_t *job = first_jobs[task];
    const uint32_t jobs = seen(task).jobs;
    const job_t *end = job + (jobs < JOBS_KEPT ? jobs : JOBS_KEPT);
    while (job < end && job->release < release) {
        job++;
    }
    if (job == end) {
        fail(file, line, "", "no such job", release);
    } else if (job->release != release) {
        fail(file, line, "", "the job has another release", job->release);
    } else if (job->start < start || job->start >= start + ALLOWED_LATENCY) {
        fail(file, line, "", "the job starts at another time", job->start);
    } else if (job->skipped != skipped) {
        fail(file, line, "", "chronos_delay() returned another count", job->skipped);
    }
}

void start(void)
{
    CHECK_EQUAL(chronos_start(), ESP_OK);
    for (const int64_t deadline = esp_timer_get_time() + 10 * MS; !t0_known;) {
        CHECK(esp_timer_get_time() < deadline);
    }
}

void excuse(chronos_task_t task, bool may_be_late)
{
    excused[task] = may_be_late;
}

void excuse_all(bool may_be_late)
{
    EACH_TASK(task) {
        excuse(task, may_be_late);
    }
}

void check_back_on_grid(void)
{
    vTaskDelay(pdMS_TO_TICKS(100));
    excuse_all(false);
    vTaskDelay(pdMS_TO_TICKS(30));

    /* No job is under way at this point of any multiple of 5 ms. */
    const int64_t quiet = (now() / (5 * MS) + 1) * 5 * MS + LATENCY;
    spin_until(quiet);
    EACH_TASK(task) {
        TaskHandle_t handle = chronos_task_handle(task);
        if (handle != NULL) {
            const seen_t so_far = seen(task);
            CHECK_ABOUT(pcTaskGetName(handle), quiet - so_far.last.release, quiet - so_far.last.release < facts[task].period);
            CHECK_ABOUT(pcTaskGetName(handle), so_far.jobs, stats(task).releases == so_far.jobs);
        }
    }
}
