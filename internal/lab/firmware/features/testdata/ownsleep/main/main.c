/* Puts the chip to sleep by itself, which stops the GPTimers and not esp_timer. */
#include "chronos.h"
#include "esp_sleep.h"
#include "esp_timer.h"

void __attribute__((noipa)) job_has_begun(int32_t since_release)
{
    (void)since_release;
}

void sampling_callback(void *arg)
{
    (void)arg;
    const int64_t release = chronos_release_time();
    job_has_begun((int32_t)(esp_timer_get_time() - release));
}

void sampling_task(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        sampling_callback(arg);
    }
}

void app_main(void)
{
    ESP_ERROR_CHECK(esp_sleep_enable_timer_wakeup(300000));
    ESP_ERROR_CHECK(chronos_start());
    for (unsigned sleep = 0; sleep < 3; sleep++) {
        vTaskDelay(pdMS_TO_TICKS(130));
        ESP_ERROR_CHECK(esp_light_sleep_start());
    }
    vTaskDelay(pdMS_TO_TICKS(200));
    chronos_stop();
    chronos_print_stats();
}
