/* chronos_pause() and chronos_resume(). */
#include "chronos_job.h"

static void set_paused_while_running(chronos_task_t task, bool paused)
{
#ifdef CHRONOS_HAS_WORKERS
    if (chronos_is_in_worker(task)) {
        chronos_set_callback_paused(task, paused);
        return;
    }
#endif
    chronos_record_t *const record = &chronos_records[CHRONOS_TCB_OF(task)];
    if (paused) {
        chronos_detach(record);
        record->is_paused = chronos_paused[task] = true;
    } else {
        chronos_review(record); /* which passes over the releases of the pause */
        record->is_paused = chronos_paused[task] = false;
        chronos_review(record);
    }
}

static esp_err_t set_paused(chronos_task_t task, bool paused)
{
    if ((unsigned)task >= CHRONOS_NUM_TASKS) {
        return ESP_ERR_INVALID_ARG;
    }
    chronos_kernel_lock();
    if (chronos_phase != CHRONOS_PHASE_RUNNING) {
        chronos_paused[task] = paused;
        chronos_do_not_await_if_paused(task);
    } else if (chronos_paused[task] != paused) {
        set_paused_while_running(task, paused);
    }
    chronos_kernel_unlock();
    return ESP_OK;
}

esp_err_t chronos_pause(chronos_task_t task)
{
    return set_paused(task, true);
}

esp_err_t chronos_resume(chronos_task_t task)
{
    return set_paused(task, false);
}

#ifndef CHRONOS_HAS_MIN_PERIODS
esp_err_t chronos_set_period(chronos_task_t task, uint64_t period_us)
{
    (void)period_us;
    return (unsigned)task < CHRONOS_NUM_TASKS ? ESP_ERR_NOT_SUPPORTED : ESP_ERR_INVALID_ARG;
}
#endif
