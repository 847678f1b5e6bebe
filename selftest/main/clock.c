#include "clock.h"

#include <stdlib.h>
#include <sys/param.h>

#include "esp_attr.h"
#include "esp_cpu.h"
#include "esp_rom_sys.h"
#include "esp_timer.h"
#include "selftest.h"

#if __has_include("../components/chronos/runtime/chronos_clock.h")
#include "../components/chronos/runtime/chronos_clock.h"
#define HAS_TIMER
#endif

int64_t t0;

int64_t now(void)
{
    return esp_timer_get_time() - t0;
}

void follow_lost_time(void)
{
#ifdef HAS_TIMER
    if (qemu_has(TIMERS_LOSE_TIME)) {
        const int64_t time = esp_timer_get_time();
        t0 = time - (int64_t)chronos_clock_read(chronos_clocks[0]);
    }
#endif
}

int64_t without_lost_time(int64_t release, int64_t grid)
{
    const int64_t nearest = (release + grid / 2) / grid * grid;
    return qemu_has(TIMERS_LOSE_TIME) && llabs(release - nearest) < LATENCY / 2 ? nearest : release;
}

void IRAM_ATTR take_pending_interrupts(void)
{
    portCLEAR_INTERRUPT_MASK_FROM_ISR(portSET_INTERRUPT_MASK_FROM_ISR());
}

static void pass_time(int64_t us)
{
    const uint32_t begun = esp_cpu_get_cycle_count(), cycles = us * esp_rom_get_cpu_ticks_per_us();
    do {
        if (qemu_has(PENDING_INTERRUPTS_WAIT)) {
            take_pending_interrupts();
        }
        for (volatile int i = 0; i < 50; i++) {
        }
    } while (esp_cpu_get_cycle_count() - begun < cycles);
}

void spin_until(int64_t time)
{
    /* Reading the clock is what takes an emulator longest, and what makes QEMU's lose time. */
    for (int64_t left; (left = time - now()) > 0;) {
        pass_time(qemu_has(TIMERS_LOSE_TIME) ? MIN(left / 2, MS) : 0);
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
