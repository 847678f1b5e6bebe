/* The rules of time and of overruns, for callbacks and offsets. */
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "interrupts.h"
#include "watch.h"

static portMUX_TYPE mask = portMUX_INITIALIZER_UNLOCKED;

TEST(callbacks_and_offsets_keep_to_the_grid)
{
    start();
    sleep_until(500 * MS);
    check_back_on_grid();
    CHECK_NEXT_JOB(BRISK, -1, 0, 0);
    CHECK_NEXT_JOB(STRICT, -1, 1 * MS, 1 * MS);
    CHECK_NEXT_JOB(BRISK_LOOP, -1, 2 * MS, 2 * MS);
    CHECK_NEXT_JOB(LATE, -1, 12 * MS, 12 * MS);
    EACH_TASK(task) {
        CHECK_EQUAL(stats(task).overruns + stats(task).deadline_misses, 0);
    }
    CHECK_EQUAL(jobs_of(DORMANT) + jobs_of(DORMANT_LOOP), 0);
}

TEST(masked_interrupts_lose_no_callback)
{
    const int64_t unmasked = 15 * MS + 100;
    start();
    spin_until(6 * MS + LATENCY);
    excuse_all(true);
    portENTER_CRITICAL(&mask);
    spin_until(unmasked);
    portEXIT_CRITICAL(&mask);
    check_back_on_grid();

    CHECK_NEXT_JOB(BRISK, 6 * MS, 7 * MS, unmasked);
    CHECK_NEXT_JOB(BRISK, 7 * MS, 16 * MS, 16 * MS);
    CHECK_EQUAL(stats(BRISK).overruns, 8);
    CHECK_EQUAL(stats(BRISK).deadline_misses, 1);
    CHECK_NEXT_JOB(EAGER, 12 * MS, 14 * MS, unmasked);
    CHECK_EQUAL(job_after(LATE, -1).release, 12 * MS);
    CHECK_BETWEEN(job_after(LATE, -1).start, unmasked, unmasked + 4 * LATENCY); /* it waits for the fillers */
    CHECK_NEXT_JOB(STRICT, 9 * MS, 17 * MS, 17 * MS);
    check_accounts(BRISK);
    check_accounts(EAGER);
    check_accounts(EAGER_LOOP);
}

#define LONG_JOB_END (9 * MS + LATENCY / 2)

static void run_past_two_releases(job_t job)
{
    if (job.release == 4 * MS) {
        spin_until(LONG_JOB_END);
    }
}

TEST(a_callback_catches_up)
{
    scripts[EAGER].job = run_past_two_releases;
    excuse_all(true);
    start();
    check_back_on_grid();
    CHECK_NEXT_JOB(EAGER, 4 * MS, 6 * MS, LONG_JOB_END);
    CHECK_NEXT_JOB(EAGER, 6 * MS, 8 * MS, LONG_JOB_END);
    CHECK_NEXT_JOB(EAGER, 8 * MS, 10 * MS, 10 * MS);
    CHECK_EQUAL(stats(EAGER).overruns, 2);
    CHECK_EQUAL(stats(EAGER).deadline_misses, 2);
}

static void end_late_then_hang(job_t job)
{
    if (job.release == 1 * MS) {
        spin_until(job.release + 500);
    } else if (job.release == 5 * MS) {
        spin_until(job.release + 700);
    } else if (job.release == 13 * MS) {
        vTaskDelay(portMAX_DELAY);
    }
}

TEST(late_and_hanging_callbacks_are_counted)
{
    scripts[STRICT].job = end_late_then_hang;
    excuse_all(true);
    start();
    spin_until(12 * MS);
    CHECK_EQUAL(stats(STRICT).deadline_misses, 1);
    CHECK_EQUAL(stats(STRICT).overruns, 0);
    spin_until(22 * MS);
    CHECK_EQUAL(stats(STRICT).releases, 4);
    CHECK_EQUAL(stats(STRICT).deadline_misses, 2);
    CHECK_EQUAL(stats(STRICT).overruns, 2);
}

static void use_a_float_and_a_mutex(job_t job)
{
    static StaticSemaphore_t storage;
    static SemaphoreHandle_t mutex;
    static volatile float sum;
    mutex = mutex != NULL ? mutex : xSemaphoreCreateMutexStatic(&storage);
    CHECK(!xPortInIsrContext() && xSemaphoreTake(mutex, 1) == pdTRUE);
    sum += 0.5f;
    CHECK_EQUAL(2 * sum, job.release / MS + 1);
    xSemaphoreGive(mutex);
}

TEST(a_callback_runs_in_a_task)
{
    scripts[BRISK].job = use_a_float_and_a_mutex;
    start();
    check_back_on_grid();
}

TEST(callbacks_are_released_with_the_cache_off)
{
    start();
    spin_until(6 * MS + LATENCY);
    excuse_all(true);
    CHECK_INTERRUPTS(interrupts_without_cache(), 19, 60);
    check_back_on_grid();
    CHECK_BETWEEN(stats(BRISK).overruns, FEWEST_MS_WITHOUT_CACHE, 31);
    check_accounts(BRISK);
    check_accounts(EAGER);
}

static void stop_chronos(job_t job)
{
    if (job.release == 5 * MS) {
        CHECK_EQUAL(chronos_stop(), ESP_OK);
    }
}

TEST(a_callback_can_stop_chronos)
{
    scripts[BRISK].job = stop_chronos;
    start();
    sleep_until(40 * MS);
    CHECK_EQUAL(jobs_of(BRISK), 6);
    CHECK_EQUAL(jobs_of(STRICT), 1); /* its second was due, and less urgent */
    EACH_TASK(task) {
        CHECK(chronos_task_handle(task) == NULL);
    }
    CHECK_EQUAL(chronos_resume(DORMANT), ESP_OK);
    CHECK_EQUAL(chronos_pause(BRISK_LOOP), ESP_OK);
}

static void call_delay(job_t job)
{
    (void)job;
    expect_reset("from a callback");
    chronos_delay();
}

TEST(delay_from_a_callback_aborts)
{
    scripts[STRICT].job = call_delay;
    excuse_all(true);
    start();
    sleep_until(50 * MS);
}

static void return_in_a_critical_section(job_t job)
{
    (void)job;
    expect_reset("inside a critical section");
    portENTER_CRITICAL(&mask);
}

TEST(a_callback_that_returns_in_a_critical_section_aborts)
{
    scripts[STRICT].job = return_in_a_critical_section;
    excuse_all(true);
    start();
    sleep_until(50 * MS);
}
