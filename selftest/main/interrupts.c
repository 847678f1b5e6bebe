#include "interrupts.h"

#include "clock.h"
#include "esp_attr.h"
#include "esp_cpu.h"
#include "esp_private/cache_utils.h"
#include "esp_rom_sys.h"
#include "selftest.h"

/* One turn of the loop below takes less, even with a wait for the bus, and an interrupt more. */
#define GAP_CYCLES 250

static unsigned IRAM_ATTR __attribute__((noinline)) count_interrupts(uint32_t cycles, bool needs_unmasking)
{
    unsigned gaps = 0;
    const uint32_t begun = esp_cpu_get_cycle_count();
    for (uint32_t previous = begun, count; (count = esp_cpu_get_cycle_count()) - begun < cycles; previous = count) {
        gaps += count - previous > GAP_CYCLES;
        if (needs_unmasking) {
            take_pending_interrupts();
        }
    }
    return gaps;
}

unsigned interrupts_within(int64_t us)
{
    return count_interrupts(us * esp_rom_get_cpu_ticks_per_us(), qemu_has(PENDING_INTERRUPTS_WAIT));
}

static portMUX_TYPE mask = portMUX_INITIALIZER_UNLOCKED;

unsigned IRAM_ATTR __attribute__((noinline)) interrupts_without_cache(void)
{
    const uint32_t cycles_a_ms = MS * esp_rom_get_cpu_ticks_per_us();
    const bool needs_unmasking = qemu_has(PENDING_INTERRUPTS_WAIT);
    spi_flash_disable_interrupts_caches_and_other_cpu();
    /* A late interrupt has its own path. */
    portENTER_CRITICAL(&mask);
    count_interrupts(10 * cycles_a_ms, false);
    portEXIT_CRITICAL(&mask);
    const unsigned interrupts = count_interrupts(20 * cycles_a_ms, needs_unmasking);
    spi_flash_enable_interrupts_caches_and_other_cpu();
    return interrupts;
}
