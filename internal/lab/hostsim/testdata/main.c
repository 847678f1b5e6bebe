/* Runs the generated tasks, which all share job() or call(), and prints every job's start.
 *
 * Usage: main END KIND FROM UNTIL, where KIND says what happens from one time until the other:
 *   quiet    nothing
 *   mask     interrupts are masked
 *   stall    a job that starts then does not end before UNTIL
 *   suspend  every task is suspended
 *   pause    two tasks in three are paused */
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "chronos.h"

static uint64_t end, from, until;
static const char *kind;

void job(void *arg)
{
    int32_t skipped;
    while ((skipped = chronos_delay()) != CHRONOS_STOPPED) {
        printf("job %u %" PRIu64 " %" PRId32 " %" PRId64 "\n", (unsigned)(uintptr_t)arg, sim_now, skipped, chronos_release_time());
        if (strcmp(kind, "stall") == 0 && sim_now >= from && sim_now < until) {
            sim_sleep_until(until);
        }
    }
}

void call(void *arg)
{
    printf("job %u %" PRIu64 " 0 %" PRId64 "\n", (unsigned)(uintptr_t)arg, sim_now, chronos_release_time());
    if (strcmp(kind, "stall") == 0 && sim_now >= from && sim_now < until) {
        sim_sleep_until(until);
    }
}

static void for_each_task_at(uint64_t time, void (*action)(TaskHandle_t))
{
    sim_sleep_until(time);
    for (chronos_task_t task = 0; task < CHRONOS_NUM_TASKS; task++) {
        action(chronos_task_handle(task));
    }
}

static void for_most_tasks_at(uint64_t time, esp_err_t (*action)(chronos_task_t))
{
    sim_sleep_until(time);
    for (chronos_task_t task = 0; task < CHRONOS_NUM_TASKS; task++) {
        assert((task + from) % 3 == 0 || action(task) == ESP_OK);
    }
}

static void app_main(void *arg)
{
    (void)arg;
    assert(chronos_stop() == ESP_ERR_INVALID_STATE);
    assert(chronos_start() == ESP_OK);
    assert(chronos_start() == ESP_ERR_INVALID_STATE);
    if (strcmp(kind, "suspend") == 0) {
        for_each_task_at(from, sim_suspend);
        for_each_task_at(until, sim_resume);
    } else if (strcmp(kind, "pause") == 0) {
        for_most_tasks_at(from, chronos_pause);
        for_most_tasks_at(until, chronos_resume);
    }
    sim_sleep_until(end);
    assert(chronos_stop() == ESP_OK);
    assert(timers_taken() == 0);

    for (chronos_task_t task = 0; task < CHRONOS_NUM_TASKS; task++) {
        chronos_stats_t stats;
        assert(chronos_task_handle(task) == NULL);
        assert(chronos_get_stats(task, &stats) == ESP_OK);
        printf("stats %" PRIu64 " %" PRIu64 " %" PRIu64 " 0\n", stats.releases, stats.overruns, stats.deadline_misses);
    }
    printf("interrupts %u 0 0 0\n", sim_interrupts);
    fflush(stdout);
    _Exit(0);
}

int main(int argc, char **argv)
{
    assert(argc == 5);
    end = strtoull(argv[1], NULL, 10);
    kind = argv[2];
    from = strtoull(argv[3], NULL, 10);
    until = strtoull(argv[4], NULL, 10);
    if (strcmp(kind, "mask") == 0) {
        sim_masked_from = from;
        sim_masked_until = until;
    }
    sim_run(app_main);
}
