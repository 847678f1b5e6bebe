#include "clock.h"

#include "esp_timer.h"

int64_t t0;

int64_t now(void)
{
    return esp_timer_get_time() - t0;
}

void spin_until(int64_t time)
{
    while (now() < time) {
        /* Reading the clock is what takes an emulator longest. */
        for (volatile int i = 0; i < 50; i++) {
        }
    }
}

void sleep_until(int64_t time)
{
    const int64_t ticks = (time - MS - now()) / TICK;
    if (ticks > 0) {
        vTaskDelay((TickType_t)ticks);
    }
    spin_until(time);
}
