/* The Chronos API on the unpatched kernel: the baseline, with xTaskDelayUntil() and the kernel's
 * tick as the only clock. */
#include "chronos_stock.h"

#include "esp_attr.h"
#include "esp_private/freertos_idf_additions_priv.h"
#include "freertos/event_groups.h"
#include "sdkconfig.h"

#define STARTED 1

portMUX_TYPE chronos_lock = portMUX_INITIALIZER_UNLOCKED;
chronos_phase_t chronos_phase;
chronos_record_t chronos_records[CHRONOS_NUM_TASKS];

static StaticTask_t tcbs[CHRONOS_NUM_TASKS];
static StaticEventGroup_t events_storage;
static EventGroupHandle_t events;

StaticTask_t *chronos_tcb(unsigned number)
{
    return &tcbs[number];
}

unsigned IRAM_ATTR chronos_tcb_number(TaskHandle_t handle)
{
    /* An address below the array wraps to a large offset. */
    const uintptr_t offset = (uintptr_t)handle - (uintptr_t)tcbs;
    return offset < sizeof tcbs ? (unsigned)(offset / sizeof tcbs[0]) : CHRONOS_NUM_TCBS;
}

static TickType_t ticks_rounded_up(uint64_t us)
{
    return (TickType_t)((us * configTICK_RATE_HZ + US_PER_SECOND - 1) / US_PER_SECOND);
}

static bool change_phase(chronos_phase_t from, chronos_phase_t to)
{
    portENTER_CRITICAL(&chronos_lock);
    const bool allowed = chronos_phase == from;
    if (allowed) {
        chronos_phase = to;
    }
    portEXIT_CRITICAL(&chronos_lock);
    return allowed;
}

/* A task that ends in its set-up, or is paused or suspended, is not waited for. */
static unsigned count_slow_tasks(void)
{
    unsigned count = 0;
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
        if (!chronos_records[task].set_up && !chronos_paused[task]) {
            const eTaskState state = eTaskGetState((TaskHandle_t)&tcbs[task]);
            count += state != eDeleted && state != eSuspended;
        }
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
        chronos_records[task].period = ticks_rounded_up(chronos_specs[task].period_us);
        chronos_records[task].deadline = ticks_rounded_up(chronos_specs[task].deadline_us);
#ifdef CHRONOS_HAS_OFFSETS
        chronos_records[task].step = 1 + ticks_rounded_up(chronos_specs[task].offset_us);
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

    if (chronos_note_start) {
        chronos_note_start();
    }

    /* t0 is the next tick, so that the kernel makes the first release like every other. */
    portENTER_CRITICAL(&chronos_lock);
    const TickType_t first_release = xTaskGetTickCount() + 1;
    for (unsigned task = 0; task < CHRONOS_NUM_TASKS; task++) {
#ifdef CHRONOS_HAS_OFFSETS
        chronos_records[task].previous = first_release - 1;
#else
        chronos_records[task].previous = first_release - chronos_records[task].period;
#endif
    }
    chronos_phase = RUNNING;
    portEXIT_CRITICAL(&chronos_lock);
    xEventGroupSetBits(events, STARTED);

    prvTaskPriorityRestore(&priority);
    chronos_warn_of_slow_tasks(slow_tasks);
    return ESP_OK;
}

static void end_job(chronos_record_t *task, bool catch_up, bool is_paused)
{
    const TickType_t now = xTaskGetTickCount(), elapsed = now - task->previous;
    task->in_job = false;
    if (now - task->release >= task->deadline) {
        task->stats.deadline_misses++;
    }
    if (elapsed < task->period || is_paused) {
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

TickType_t chronos_pass_releases(chronos_record_t *task)
{
    const TickType_t now = xTaskGetTickCount();
    if (now - task->previous < STEP(task)) {
        return 0;
    }
    task->previous += STEP(task);
    END_OFFSET(task);
    const TickType_t more = (now - task->previous) / task->period;
    task->previous += more * task->period;
    return more + 1;
}

static void join(chronos_record_t *task)
{
    task->set_up = true;
    if (chronos_phase == RUNNING) {
        chronos_pass_releases(task);
    }
}

static int32_t begin_job(chronos_record_t *task)
{
    task->release = task->previous += STEP(task);
    END_OFFSET(task);
    task->in_job = true;
    task->stats.releases++;

    const int32_t skipped = task->skipped;
    task->skipped = 0;
    return skipped;
}

/* Gives the lock up while it sleeps. It wakes early if the task is aborted or resumed: the kernel does not say
 * which. A paused task still wakes at each release, and so keeps its place on the grid. */
static int32_t await_release(chronos_record_t *task, const bool *is_paused)
{
    while (chronos_phase == STARTING) {
        portEXIT_CRITICAL(&chronos_lock);
        const bool has_started = xEventGroupWaitBits(events, STARTED, pdFALSE, pdTRUE, portMAX_DELAY) & STARTED;
        portENTER_CRITICAL(&chronos_lock);
        if (!has_started && chronos_phase != STOPPED) {
            return CHRONOS_ABORTED;
        }
    }
    while (chronos_phase == RUNNING) {
        const TickType_t previous = task->previous, step = STEP(task);
        TickType_t wake = previous;
        portEXIT_CRITICAL(&chronos_lock);
        xTaskDelayUntil(&wake, step);
        portENTER_CRITICAL(&chronos_lock);
        if (chronos_phase != RUNNING) {
            break;
        }
        if (xTaskGetTickCount() - previous < step) {
            return CHRONOS_ABORTED;
        }
        if (*is_paused) {
            chronos_pass_releases(task);
        } else if (task->previous == previous) { /* or a pause has come and gone since that release */
            return begin_job(task);
        }
    }
    return CHRONOS_STOPPED;
}

int32_t chronos_delay(void)
{
    const unsigned index = chronos_tcb_number(xTaskGetCurrentTaskHandle());
    if (index >= CHRONOS_NUM_TASKS || !xPortCanYield() || chronos_is_in_callback) {
        chronos_refuse_delay();
    }
    chronos_record_t *task = &chronos_records[index];

    portENTER_CRITICAL(&chronos_lock);
    task->in_delay = true;
    if (task->in_job && chronos_phase == RUNNING) {
        end_job(task, chronos_specs[index].catch_up, chronos_paused[index]);
    } else if (!task->set_up) {
        join(task);
    }
    const int32_t result = await_release(task, &chronos_paused[index]);
    task->in_delay = false;
    portEXIT_CRITICAL(&chronos_lock);
    return result;
}

/* Returns whether the task may yet fall asleep in chronos_delay(), unaware of the stop. */
static bool interrupt_delay(chronos_task_t task)
{
    TaskHandle_t handle = (TaskHandle_t)&tcbs[task];
    bool may_sleep = false;

    /* The lock keeps the task in chronos_delay(), so no wait of the application's is aborted. */
    portENTER_CRITICAL(&chronos_lock);
    if (chronos_records[task].in_delay) {
        xTaskAbortDelay(handle);
        const eTaskState state = eTaskGetState(handle);
        may_sleep = state != eSuspended && state != eDeleted;
    }
    portEXIT_CRITICAL(&chronos_lock);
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
    portENTER_CRITICAL(&chronos_lock);
    *stats = chronos_records[task].stats;
    portEXIT_CRITICAL(&chronos_lock);
    return ESP_OK;
}
