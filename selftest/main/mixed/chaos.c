/* Everything at once, at random from a seed, from two tasks and from the jobs themselves. */
#include "dice.h"
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "watch.h"

#define DURATION (600 * MS)
#define MEDDLERS 2
/* These are never paused or suspended, so each of their releases must be accounted for. */
#define STEADY(task) ((task) == BRISK_LOOP)

static portMUX_TYPE masks[MEDDLERS] = {portMUX_INITIALIZER_UNLOCKED, portMUX_INITIALIZER_UNLOCKED};
static SemaphoreHandle_t mutex, finished;
static uint32_t dice[CHRONOS_NUM_TASKS + MEDDLERS];

static chronos_task_t any_task(uint32_t *die)
{
    const chronos_task_t task = roll(die, 8) == 0 ? roll(die, CHRONOS_NUM_TASKS) : roll(die, FIRST_FILLER);
    return STEADY(task) ? EAGER_LOOP : task;
}

static void retime(uint32_t *die)
{
    const esp_err_t result = chronos_set_period(roll(die, 2) ? POLL : POLL_LOOP, 1 * MS + roll(die, 4 * MS));
    CHECK(result == ESP_OK || result == ESP_ERR_NOT_SUPPORTED);
}

static void misbehave(job_t job)
{
    uint32_t *die = &dice[job.task];
    switch (job.start > DURATION ? -1 : (int)roll(die, 200)) {
    case 0:
        spin_up_to(die, 4 * MS);
        break;
    case 1:
        vTaskDelay(roll(die, 2));
        break;
    case 2 ... 9:
        retime(die);
        break;
    case 10 ... 29:
        if (xSemaphoreTake(mutex, 1) == pdTRUE) {
            spin_up_to(die, 100);
            xSemaphoreGive(mutex);
        }
        break;
    }
}

static void meddle_once(uint32_t *die, uintptr_t me)
{
    const chronos_task_t task = any_task(die);
    /* The watch can follow the pauses of a task only if they all come from one meddler. */
    const bool is_mine = task % MEDDLERS == me;

    switch (roll(die, 32)) {
    case 0 ... 3:
        is_mine ? pause_task(task) : retime(die);
        break;
    case 4 ... 12:
        is_mine ? resume_task(task) : (void)stats(task);
        break;
    case 13 ... 14:
        vTaskSuspend(chronos_task_handle(task));
        break;
    case 15 ... 24:
        vTaskResume(chronos_task_handle(task));
        break;
    case 25 ... 27:
        xTaskAbortDelay(chronos_task_handle(task));
        break;
    case 28:
        vTaskPrioritySet(chronos_task_handle(task), 2 + roll(die, 14));
        break;
    case 29:
        portENTER_CRITICAL(&masks[me]);
        spin_up_to(die, roll(die, 8) == 0 ? 3 * MS : 100);
        portEXIT_CRITICAL(&masks[me]);
        break;
    case 30:
        vTaskSuspendAll();
        spin_up_to(die, roll(die, 8) == 0 ? 3 * MS : 100);
        xTaskResumeAll();
        break;
    default:
        vTaskPrioritySet(NULL, 1 + roll(die, 15));
    }
}

static void meddle(void *arg)
{
    const uintptr_t me = (uintptr_t)arg;
    uint32_t *die = &dice[CHRONOS_NUM_TASKS + me];

    while (now() < DURATION) {
        /* The races are around a release, so most of the meddling is too. */
        spin_until((now() / MS + 1) * MS - roll(die, 30));
        for (uint32_t left = roll(die, 16); left > 0; left--) {
            meddle_once(die, me);
        }
    }
    xSemaphoreGive(finished);
    vTaskDelete(NULL);
}

TEST(chaos_of_callbacks_pauses_and_periods_loses_no_release)
{
    seed(dice, sizeof dice / sizeof dice[0]);
    mutex = xSemaphoreCreateMutex();
    finished = xSemaphoreCreateCounting(MEDDLERS, 0);
    EACH_TASK(task) {
        scripts[task].job = misbehave;
    }
    scripts[POLL].is_retimed = scripts[POLL_LOOP].is_retimed = true;
    excuse_all(true);
    start();

    /* With the fillers' worker above the others, those would be late for good. */
    UBaseType_t priorities[CHRONOS_NUM_TASKS];
    EACH_TASK(task) {
        priorities[task] = uxTaskPriorityGet(chronos_task_handle(task));
    }
    vTaskPrioritySet(NULL, 16);
    for (uintptr_t me = 0; me < MEDDLERS; me++) {
        CHECK(xTaskCreatePinnedToCore(meddle, "meddler", 3072, (void *)me, 8, NULL, me % configNUMBER_OF_CORES) == pdPASS);
    }
    vTaskDelay(pdMS_TO_TICKS(DURATION / 2 / MS));
    chronos_print_stats();
    for (unsigned left = MEDDLERS; left > 0; left--) {
        CHECK(xSemaphoreTake(finished, pdMS_TO_TICKS(5000)) == pdTRUE);
    }
    vTaskPrioritySet(NULL, 1);
    vTaskDelay(2);
    EACH_TASK(task) {
        vTaskPrioritySet(chronos_task_handle(task), priorities[task]);
        vTaskResume(chronos_task_handle(task));
        resume_task(task);
    }

    check_back_on_grid();
    check_accounts(BRISK_LOOP);
    CHECK(now() - last_job(POLL).release < 11 * MS && now() - last_job(POLL_LOOP).release < 11 * MS);
    CHECK(stats(BRISK_LOOP).overruns > 0 && jobs_of(EAGER) < releases_until(EAGER, now()) - 10);
}
