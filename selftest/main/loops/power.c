/* Frequency scaling and automatic light sleep. */
#include "esp_pm.h"
#include "watch.h"

static void allow(int most_mhz, bool light_sleep)
{
    const esp_pm_config_t config = {.max_freq_mhz = most_mhz, .min_freq_mhz = CONFIG_XTAL_FREQ, .light_sleep_enable = light_sleep};
    CHECK_EQUAL(esp_pm_configure(&config), ESP_OK);
}

TEST(frequency_scaling_changes_no_period)
{
    allow(CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ, false);
    vTaskDelay(2);
    excuse_all(true); /* a slow CPU is slow to start a job, but must not fall behind */
    start();
    sleep_until(SECOND);
#if !CONFIG_IDF_TARGET_ESP32
    allow(CONFIG_XTAL_FREQ, false);
    sleep_until(2 * SECOND);
#endif
    allow(CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ, false);
    const esp_pm_config_t fixed = {.max_freq_mhz = CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ, .min_freq_mhz = CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ};
    CHECK_EQUAL(esp_pm_configure(&fixed), ESP_OK);
    check_back_on_grid();
}

TEST(light_sleep_is_held_off)
{
    /* The timers would stand still in a sleep, and the idle task sees no reason to stay awake. */
    excuse_all(true);
    start();
    allow(CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ, true);
    sleep_until(SECOND);
    CHECK_BETWEEN(now() - seen(FIFTH).last.release, 0, 6 * MS);
    CHECK_EQUAL(seen(FIFTH).skipped, 0);
}
