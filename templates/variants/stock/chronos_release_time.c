/* The kernel's tick and esp_timer count the same crystal, so one tick's time gives that of the others. */
#include "chronos_stock.h"
#include "esp_timer.h"

static TickType_t known_tick;
static int64_t known_time;

/* The last reading before the count changes is no later than the tick's interrupt. */
void chronos_note_start(void)
{
    const TickType_t before = xTaskGetTickCount();
    int64_t time = esp_timer_get_time();
    for (int64_t reading; reading = esp_timer_get_time(), xTaskGetTickCount() == before;) {
        time = reading;
    }
    known_tick = before + 1;
    known_time = time;
}

int64_t chronos_release_time(void)
{
    const unsigned task = chronos_tcb_number(xTaskGetCurrentTaskHandle());
    if (task >= CHRONOS_NUM_TASKS || !chronos_records[task].in_job) {
        return -1;
    }
    /* The clock says how often the tick count has wrapped. */
    const int64_t roughly = (esp_timer_get_time() - known_time) * configTICK_RATE_HZ / US_PER_SECOND;
    const int64_t ticks = roughly + (int32_t)(chronos_records[task].release - known_tick - (TickType_t)roughly);
    return known_time + ticks * (US_PER_SECOND / configTICK_RATE_HZ);
}
