/* Each job runs for a number of instructions that the test writes into `loops`, and says when it was due. */
#include "chronos.h"
#include "esp_attr.h"
#include "esp_pm.h"
#include "esp_sleep.h"
#include "esp_timer.h"

volatile uint32_t loops[CHRONOS_NUM_TASKS];
volatile int64_t release, start;

void __attribute__((noipa)) job_has_begun(void)
{
}

FORCE_INLINE_ATTR void do_job(void *arg)
{
    uint32_t left = loops[(uintptr_t)arg];
#if CONFIG_PM_ENABLE
    start = esp_timer_get_time();
    release = chronos_release_time();
    job_has_begun();
#endif
    __asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(left));
}

void busy_callback(void *arg)
{
    do_job(arg);
}

void busy_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        do_job(arg);
    }
}

void app_main(void)
{
#if CONFIG_PM_ENABLE
    const esp_pm_config_t power = {.max_freq_mhz = 160, .min_freq_mhz = 40, .light_sleep_enable = true};
    ESP_ERROR_CHECK(esp_pm_configure(&power));
    ESP_ERROR_CHECK(esp_sleep_enable_gpio_wakeup());
    ESP_ERROR_CHECK(chronos_start());
#else
    ESP_ERROR_CHECK(chronos_start());
    vTaskDelay(pdMS_TO_TICKS(1000));
    chronos_stop();
    chronos_print_stats();
#endif
}
