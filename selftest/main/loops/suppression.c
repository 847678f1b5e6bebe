/* A tick that comes after a long suppression, just as the scheduler is being suspended or while it is. */
#include "esp_attr.h"
#include "esp_timer.h"
#include "watch.h"

/* On two Xtensa cores, ESP-IDF 5.2 needs FreeRTOS.h before this. */
#include "esp_freertos_hooks.h"

/* How long an on-demand tick stays suppressed. */
#define GAP (100 * MS)
#define STEPS 60

static volatile unsigned step, steps_before_the_tick;

static void delay_around_the_end_of_a_suppression(job_t job)
{
    static int64_t last_tick;
    static unsigned turns = 2048;

    if (last_tick == 0) {
        vTaskDelay(1);
        last_tick = now();
    }
    if (step == STEPS || job.start < last_tick + GAP - 3 * facts[job.task].period / 2) {
        return;
    }
    while (now() < last_tick + GAP - 40) {
    }
    for (volatile unsigned i = 0; i < turns; i++) {
    }
    const int64_t begun = now();
    vTaskDelay(3);
    last_tick = now();
    CHECK_BETWEEN(last_tick - begun, 2 * TICK - LATENCY, 3 * TICK + LATENCY);

    /* Home in on the moment of the tick, and stay around it. */
    const unsigned change = step < 11 ? 1024 >> step : 1;
    const bool is_before = last_tick - begun < 5 * TICK / 2;
    turns += is_before ? change : -change;
    steps_before_the_tick += is_before;
    step++;
}

TEST(a_delay_that_meets_the_end_of_a_suppression_is_whole)
{
    skip_under(TIMERS_LOSE_TIME);
    /* Core 1 would hear of each timeout only at its own next tick. */
    const chronos_task_t on_core_0 = TWO_CORES ? FIFTH : FAST;
    EACH_TASK(task) {
        scripts[task].quits = task != on_core_0;
    }
    scripts[on_core_0].job = delay_around_the_end_of_a_suppression;
    excuse(on_core_0, true);
    start();
    while (step < STEPS) {
        vTaskDelay(pdMS_TO_TICKS(2000));
    }
    CHECK_BETWEEN(steps_before_the_tick, 5, STEPS - 5);
}

static volatile uint32_t previous_hook, shortest_gap = UINT32_MAX;

static void IRAM_ATTR time_the_hook(void)
{
    const uint32_t time = (uint32_t)esp_timer_get_time(), gap = time - previous_hook;
    previous_hook = time;
    if (gap < shortest_gap) {
        shortest_gap = gap;
    }
}

/* The USB console's hook takes two calls with no frame between them for a pulled cable. */
TEST(tick_hooks_do_not_come_in_a_burst)
{
    EACH_TASK(task) {
        scripts[task].quits = task != MONTHLY;
    }
    start();
    vTaskDelay(2);
    CHECK_EQUAL(esp_register_freertos_tick_hook_for_cpu(time_the_hook, 0), ESP_OK);
    spin_until(now() + 2 * TICK);
    const TickType_t before = xTaskGetTickCount();
    vTaskSuspendAll();
    spin_until(now() + 15 * TICK + TICK / 2);
    xTaskResumeAll();
    CHECK_EQUAL(xTaskGetTickCount() - before, 15);

    /* This time the suppression is ended early, by a change to a ready list just before a tick. */
    spin_until(now() + 2 * TICK);
    vTaskSuspendAll();
    spin_until(now() + 4 * TICK + 2 * TICK / 5);
    vTaskPrioritySet(NULL, 2);
    spin_until(now() + 2 * TICK);
    xTaskResumeAll();
    CHECK_EQUAL(xTaskGetTickCount() - before, 23);
    CHECK_BETWEEN(shortest_gap, TICK / 4, 2 * TICK);
}

static volatile int64_t last_tick_on_core_1;

static void IRAM_ATTR read_the_count(void)
{
    last_tick_on_core_1 = esp_timer_get_time();
    (void)xTaskGetTickCountFromISR();
}

static void mask_past_the_next_tick(job_t job)
{
    static portMUX_TYPE mask = portMUX_INITIALIZER_UNLOCKED;
    const int64_t until_tick = last_tick_on_core_1 + GAP - esp_timer_get_time();
    if (until_tick > 0 && until_tick <= facts[job.task].period) {
        portENTER_CRITICAL(&mask);
        spin_until(now() + until_tick + 7 * TICK / 10);
        portEXIT_CRITICAL(&mask);
    }
}

/* Core 1's tick asks core 0 for the next boundary, which has passed by then, and its hook counts that one. */
TEST(a_late_tick_on_core_1_does_not_stop_the_count)
{
    if (!TWO_CORES) {
        skip("needs two cores");
    }
    EACH_TASK(task) {
        scripts[task].quits = task != SKIPPER;
    }
    scripts[SKIPPER].job = mask_past_the_next_tick;
    excuse(SKIPPER, true);
    CHECK_EQUAL(esp_register_freertos_tick_hook_for_cpu(read_the_count, 1), ESP_OK);
    start();
    /* Each timeout puts core 0's next feeding well after core 1's. */
    for (unsigned round = 0; round < 12; round++) {
        const int64_t begun = now();
        vTaskDelay(7);
        CHECK_BETWEEN(now() - begun, 6 * TICK - LATENCY, 7 * TICK + LATENCY);
    }
}
