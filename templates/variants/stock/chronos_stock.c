/* The Chronos API on the unpatched kernel: the baseline, with xTaskDelayUntil() and the kernel's
 * tick as the only clock. */
#include "chronos_spawn.h"
#include "esp_private/freertos_idf_additions_priv.h"
#include "freertos/event_groups.h"
#include "sdkconfig.h"

#define US_PER_SECOND 1000000

#define STARTED 1

typedef enum { IDLE, STARTING, RUNNING, STOPPED } phase_t;

typedef struct {
    chronos_stats_t stats;
    TickType_t period;
    TickType_t deadline;
    TickType_t previous; /* one STEP() before the release that is awaited next */
#ifdef CHRONOS_HAS_OFFSETS
    TickType_t step;
#endif
    int32_t skipped;
    bool set_up;
    bool in_job;
    bool in_delay;
} record_t;

/* This is the period, except before the first release in firmware with offsets: xTaskDelayUntil() must
 * count from a tick that has passed. */
#ifdef CHRONOS_HAS_OFFSETS
#define STEP(task) ((task)->step)
#define END_OFFSET(task) ((task)->step = (task)->period)
#else
#define STEP(task) ((task)->period)
#define END_OFFSET(task) ((void)0)
#endif

static portMUX_TYPE lock = portMUX_INITIALIZER_UNLOCKED;
static phase_t phase;
static record_t records[CHRONOS_NUM_TASKS];
static StaticTask_t tcbs[CHRONOS_NUM_TASKS];
static StaticEventGroup_t events_storage;
static EventGroupHandle_t events;

StaticTask_t *chronos_tcb(unsigned number)
{
    return &tcbs[number];
}

static TickType_t ticks_rounded_up(uint64_t us)
{
    return (TickType_t)((us * configTICK_RATE_HZ + US_PER_SECOND - 1) / US_PER_SECOND);
}

static bool change_phase(phase_t from, phase_t to)
{
    portENTER_CRITICAL(&lock);
    const bool allowed = phase == from;
    if (allowed) {
        phase = to;
    }
    portEXIT_CRITICAL(&lock);
    return allowed;
}

/* A task that ends in its set-up has nothing more to be waited for. */
static unsigned count_slow_tasks(void)
{
    unsigned count = 0;
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
        count += !records[task].set_up && chronos_task_handle((chronos_task_t)task) != NULL;
    }
    return count;
}

esp_err_t chronos_start(void)
{
    if (xTaskGetSchedulerState() != taskSCHEDULER_RUNNING || !change_phase(IDLE, STARTING)) {
        return ESP_ERR_INVALID_STATE;
    }
    events = xEventGroupCreateStatic(&events_storage);
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
        records[task].period = ticks_rounded_up(chronos_specs[task].period_us);
        records[task].deadline = ticks_rounded_up(chronos_specs[task].deadline_us);
#ifdef CHRONOS_HAS_OFFSETS
        records[task].step = 1 + ticks_rounded_up(chronos_specs[task].offset_us);
#endif
    }

    /* At its own priority the caller could be starved past the timeout by a busy set-up. */
    prvTaskSavedPriority_t priority;
    prvTaskPriorityRaise(&priority, configMAX_PRIORITIES - 1);
    chronos_spawn_all();

    const TickType_t begun = xTaskGetTickCount();
    unsigned slow_tasks;
    while ((slow_tasks = count_slow_tasks()) > 0 &&
           xTaskGetTickCount() - begun < pdMS_TO_TICKS(CONFIG_CHRONOS_START_TIMEOUT_MS)) {
        vTaskDelay(1);
    }

    /* t0 is the next tick, so that the kernel makes the first release like every other. */
    portENTER_CRITICAL(&lock);
    const TickType_t first_release = xTaskGetTickCount() + 1;
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
#ifdef CHRONOS_HAS_OFFSETS
        records[task].previous = first_release - 1;
#else
        records[task].previous = first_release - records[task].period;
#endif
    }
    phase = RUNNING;
    portEXIT_CRITICAL(&lock);
    xEventGroupSetBits(events, STARTED);

    prvTaskPriorityRestore(&priority);
    chronos_warn_of_slow_tasks(slow_tasks);
    return ESP_OK;
}

static void end_job(record_t *task, bool catch_up)
{
    const TickType_t elapsed = xTaskGetTickCount() - task->previous;
    task->in_job = false;
    if (elapsed >= task->deadline) {
        task->stats.deadline_misses++;
    }
    if (elapsed < task->period) {
        return;
    }
    if (catch_up) {
        task->stats.overruns++;
    } else {
        const TickType_t missed = elapsed / task->period;
        task->stats.overruns += missed;
        task->skipped = missed < INT32_MAX ? (int32_t)missed : INT32_MAX;
        task->previous += missed * task->period;
    }
}

static void join(record_t *task)
{
    task->set_up = true;
    if (phase == RUNNING) {
#ifdef CHRONOS_HAS_OFFSETS
        if (xTaskGetTickCount() - task->previous < task->step) {
            return;
        }
        task->previous += task->step;
        END_OFFSET(task);
#endif
        task->previous += (xTaskGetTickCount() - task->previous) / task->period * task->period;
    }
}

/* Returns early if the task is aborted or resumed: the kernel does not say which. */
static void sleep_until_release(const record_t *task, phase_t seen)
{
    if (seen == STOPPED) {
        return;
    }
    if (seen == STARTING && !(xEventGroupWaitBits(events, STARTED, pdFALSE, pdTRUE, portMAX_DELAY) & STARTED)) {
        return;
    }
    TickType_t wake = task->previous;
    xTaskDelayUntil(&wake, STEP(task));
}

static int32_t begin_job(record_t *task)
{
    if (phase == STOPPED) {
        return CHRONOS_STOPPED;
    }
    if (phase == STARTING || xTaskGetTickCount() - task->previous < STEP(task)) {
        return CHRONOS_ABORTED;
    }
    task->previous += STEP(task);
    END_OFFSET(task);
    task->in_job = true;
    task->stats.releases++;

    const int32_t skipped = task->skipped;
    task->skipped = 0;
    return skipped;
}

int32_t chronos_delay(void)
{
    /* An address below the array wraps to a large index. */
    const uintptr_t index = ((uintptr_t)xTaskGetCurrentTaskHandle() - (uintptr_t)tcbs) / sizeof tcbs[0];
    if (index >= CHRONOS_NUM_TASKS || !xPortCanYield() || chronos_is_in_callback) {
        chronos_refuse_delay();
    }
    record_t *task = &records[index];

    portENTER_CRITICAL(&lock);
    const phase_t seen = phase;
    task->in_delay = true;
    if (task->in_job && seen == RUNNING) {
        end_job(task, chronos_specs[index].catch_up);
    } else if (!task->set_up) {
        join(task);
    }
    portEXIT_CRITICAL(&lock);

    sleep_until_release(task, seen);

    portENTER_CRITICAL(&lock);
    task->in_delay = false;
    const int32_t result = begin_job(task);
    portEXIT_CRITICAL(&lock);
    return result;
}

/* Returns whether the task may yet fall asleep in chronos_delay(), unaware of the stop. */
static bool interrupt_delay(chronos_task_t task)
{
    TaskHandle_t handle = (TaskHandle_t)&tcbs[task];
    bool may_sleep = false;

    /* The lock keeps the task in chronos_delay(), so no wait of the application's is aborted. */
    portENTER_CRITICAL(&lock);
    if (records[task].in_delay) {
        xTaskAbortDelay(handle);
        const eTaskState state = eTaskGetState(handle);
        may_sleep = state != eSuspended && state != eDeleted;
    }
    portEXIT_CRITICAL(&lock);
    return may_sleep;
}

esp_err_t chronos_stop(void)
{
    if (!change_phase(RUNNING, STOPPED)) {
        return ESP_ERR_INVALID_STATE;
    }
    for (;;) {
        bool again = false;
        for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
            again |= interrupt_delay((chronos_task_t)task);
        }
        if (!again) {
            return ESP_OK;
        }
        vTaskDelay(1);
    }
}

esp_err_t chronos_get_stats(chronos_task_t task, chronos_stats_t *stats)
{
    if ((unsigned)task >= CHRONOS_NUM_TASKS || stats == NULL) {
        return ESP_ERR_INVALID_ARG;
    }
    portENTER_CRITICAL(&lock);
    *stats = records[task].stats;
    portEXIT_CRITICAL(&lock);
    return ESP_OK;
}
