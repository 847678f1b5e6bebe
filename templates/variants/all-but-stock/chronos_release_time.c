/* The dispatcher's clock and esp_timer count the same crystal, so they differ by a constant. */
#include "chronos_job.h"
#include "esp_timer.h"

/* The first pair of readings may wait for the cache. */
#define READINGS 3

static int64_t t0;

void chronos_note_start(void)
{
    for (unsigned reading = 0; reading < READINGS; reading++) {
        const int64_t earlier = esp_timer_get_time();
        const int64_t at_least = earlier - (int64_t)chronos_clock_read(chronos_clocks[0]);
        t0 = MAX(t0, at_least);
    }
}

static uint64_t release_of_job_in(const chronos_record_t *task)
{
#ifdef CHRONOS_HAS_WORKERS
    if (chronos_is_worker(task)) {
        const chronos_callback_t *running = chronos_worker_of(task)->running;
        return running != NULL ? chronos_callback_release(running) : CHRONOS_NEVER;
    }
#endif
    return (task->state | CHRONOS_SLOW) == CHRONOS_IN_JOB ? chronos_job_release(task) : CHRONOS_NEVER;
}

int64_t chronos_release_time(void)
{
    const chronos_record_t *task = chronos_record_of(xTaskGetCurrentTaskHandle());
    if (task == NULL) {
        return -1;
    }
    chronos_kernel_lock();
    const uint64_t release = release_of_job_in(task);
    chronos_kernel_unlock();
    return release != CHRONOS_NEVER ? t0 + (int64_t)release : -1;
}
