/* Jobs that wait for something other than their release. */
#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"
#include "freertos/semphr.h"
#include "watch.h"

#define MESSAGE 0xc0ffee
/* Several of SKIPPER's periods. */
#define WAIT (30 * MS)

static QueueHandle_t queue;
static SemaphoreHandle_t mutex;
static volatile enum { BEGUN, TIMED_OUT, RECEIVED, NOTIFIED, TOOK_MUTEX } stage;

static void wait_in_every_way(job_t job)
{
    if (job.release > 0) {
        return;
    }
    const TickType_t ticks = pdMS_TO_TICKS(WAIT / MS), begun = xTaskGetTickCount();
    uint32_t message = 0;
    vTaskDelay(ticks);
    CHECK_BETWEEN(xTaskGetTickCount() - begun, ticks, ticks + 1);
    CHECK(xQueueReceive(queue, &message, ticks) == pdFALSE);
    CHECK_BETWEEN(xTaskGetTickCount() - begun, 2 * ticks, 2 * ticks + 1);
    stage = TIMED_OUT;

    CHECK(xQueueReceive(queue, &message, portMAX_DELAY) == pdTRUE && message == MESSAGE);
    stage = RECEIVED;
    CHECK_EQUAL(ulTaskNotifyTake(pdTRUE, portMAX_DELAY), 1);
    stage = NOTIFIED;
    CHECK(xSemaphoreTake(mutex, portMAX_DELAY) == pdTRUE);
    xSemaphoreGive(mutex);
    stage = TOOK_MUTEX;
}

TEST(a_release_wakes_no_job_from_its_own_waits)
{
    const uint32_t message = MESSAGE;
    queue = xQueueCreate(1, sizeof message);
    mutex = xSemaphoreCreateMutex();
    xSemaphoreTake(mutex, 0);
    scripts[SKIPPER].job = wait_in_every_way;
    start();

    sleep_until(4 * WAIT);
    CHECK_EQUAL(stage, TIMED_OUT);
    xQueueSend(queue, &message, 0);
    sleep_until(5 * WAIT);
    CHECK_EQUAL(stage, RECEIVED);
    xTaskNotifyGive(chronos_task_handle(SKIPPER));
    excuse(CATCHER, true); /* this task inherits a priority above it */
    sleep_until(6 * WAIT + 2 * MS);
    CHECK_EQUAL(stage, NOTIFIED);
    CHECK_EQUAL(uxTaskPriorityGet(NULL), uxTaskPriorityGet(chronos_task_handle(SKIPPER)));
    xSemaphoreGive(mutex);

    check_back_on_grid();
    CHECK_EQUAL(stage, TOOK_MUTEX);
    CHECK_JOB(SKIPPER, 184 * MS, 184 * MS, 45);
}

static volatile uint32_t notification;

static void collect_notification(job_t job)
{
    uint32_t value;
    if (job.release >= 20 * MS && xTaskNotifyWait(0, UINT32_MAX, &value, 0) == pdTRUE) {
        notification += value;
    }
}

TEST(notifications_are_the_applications)
{
    scripts[SKIPPER].job = collect_notification;
    start();
    spin_until(2 * MS);
    CHECK(xTaskNotify(chronos_task_handle(SKIPPER), MESSAGE, eSetValueWithoutOverwrite) == pdPASS);
    check_back_on_grid();
    CHECK_EQUAL(notification, MESSAGE);
    CHECK_EQUAL(seen(SKIPPER).aborts, 0);
}
