/* The firmware's own measurement of `total`: the cycles that are neither idle nor a job. The idle task
 * reads the cycle counter in a loop, and a long step is time that went elsewhere. */
#include <inttypes.h>
#include <stdio.h>

#include "bench.h"
#include "esp_attr.h"
#include "esp_cpu.h"
#include "esp_rom_sys.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

/* On two Xtensa cores, ESP-IDF 5.2 needs FreeRTOS.h before this. */
#include "esp_freertos_hooks.h"

/* One turn of the loop takes far less, and any interrupt more. */
#define GAP_CYCLES 100

static uint32_t working_job_cycles, empty_job_cycles;
static uint64_t duration;
static TaskHandle_t reporter;

static struct {
    uint64_t elapsed, away, jobs, working_jobs;
} result;

static uint32_t time_a_job(uint32_t jobs_begun)
{
    static portMUX_TYPE mask = portMUX_INITIALIZER_UNLOCKED;
    bench_jobs_begun[0] = jobs_begun;
    portENTER_CRITICAL(&mask);
    const uint32_t before = esp_cpu_get_cycle_count();
    bench_job(0);
    const uint32_t cycles = esp_cpu_get_cycle_count() - before;
    portEXIT_CRITICAL(&mask);
    bench_jobs_begun[0] = 0;
    return cycles;
}

static void count_jobs(int sign)
{
    for (unsigned task = 0; task < BENCH_TASKS; task++) {
        const uint32_t jobs = bench_jobs_begun[task];
        result.jobs += sign * (int64_t)jobs;
        result.working_jobs += sign * (int64_t)(jobs < BENCH_WORKING_JOBS ? jobs : BENCH_WORKING_JOBS);
    }
}

/* The emulator counts over the same span, from this function's entry to its return. */
void IRAM_ATTR __attribute__((noipa)) bench_watch(uint32_t cycles)
{
    uint32_t away = 0, gaps = 0, shortest = UINT32_MAX;
    const uint32_t begun = esp_cpu_get_cycle_count();
    uint32_t previous = begun;
    while (previous - begun < cycles) {
        const uint32_t count = esp_cpu_get_cycle_count(), step = count - previous;
        previous = count;
        if (step > GAP_CYCLES) {
            away += step;
            gaps++;
        } else if (step < shortest) {
            shortest = step;
        }
    }
    result.elapsed += previous - begun;
    result.away += away - gaps * shortest;
}

/* When this runs no job is under way. It returns twice a second, to feed the task watchdog. */
static bool watch_from_idle(void)
{
    if (result.elapsed >= duration || bench_jobs_begun[0] == 0) {
        return true;
    }
    count_jobs(-1);
    bench_watch(esp_rom_get_cpu_ticks_per_us() * 500000);
    count_jobs(1);
    if (result.elapsed >= duration) {
        xTaskNotifyGive(reporter);
    }
    return false;
}

void bench_measure_self(void)
{
    const uint64_t cycles_a_second = esp_rom_get_cpu_ticks_per_us() * 1000000;
    working_job_cycles = time_a_job(0);
    empty_job_cycles = time_a_job(BENCH_WORKING_JOBS);
    duration = BENCH_SELF_SECONDS * cycles_a_second;
    reporter = xTaskGetCurrentTaskHandle();
    ESP_ERROR_CHECK(esp_register_freertos_idle_hook(watch_from_idle));

    bench_start();
    ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
    const uint64_t in_jobs = result.working_jobs * working_job_cycles + (result.jobs - result.working_jobs) * empty_job_cycles;
    printf("chronosbench: total %" PRIu32 " cycles a second\n",
           (uint32_t)((int64_t)(result.away - in_jobs) * (int64_t)cycles_a_second / (int64_t)result.elapsed));
}
