/* Takes the place of chronos_clock.c for the emulator, which has two timers more than a real
 * esp32c3 so that the paper's four fit. Only the set-up differs: the driver knows of two. */
#include "chronos_core.h"
#include "chronos_clock.h"
#include "esp_intr_alloc.h"
#include "soc/soc.h"

#define CRYSTAL_MHZ 40

/* As in the emulator's chips.go. */
static const struct {
    uintptr_t base;
    int source;
} groups[] = {{DR_REG_TIMERGROUP0_BASE, 32}, {DR_REG_TIMERGROUP1_BASE, 34}, {0x60021000, 44}, {0x60022000, 46}};

chronos_clock_t chronos_clocks[CHRONOS_NUM_TIMERS];

esp_err_t chronos_clock_acquire(void)
{
    for (unsigned timer = 0; timer < CHRONOS_NUM_TIMERS; timer++) {
        timg_dev_t *group = chronos_clocks[timer].group = (timg_dev_t *)groups[timer].base;
        timer_ll_set_clock_prescale(group, 0, CRYSTAL_MHZ);
        group->hw_timer[0].config.tx_use_xtal = 1;
        timer_ll_set_count_direction(group, 0, GPTIMER_COUNT_UP);
        timer_ll_enable_intr(group, TIMER_LL_EVENT_ALARM(0), true);
        ESP_ERROR_CHECK(esp_intr_alloc(groups[timer].source, ESP_INTR_FLAG_IRAM, chronos_dispatcher_interrupt, &chronos_clocks[timer], NULL));
    }
    return ESP_OK;
}

void chronos_clock_shut_down(void)
{
    abort(); /* no benchmark stops */
}
