/* Has an esp_timer of its own, which is due `lead_us` before each tenth of a second of the grid. */
#include "chronos.h"
#include "esp_pm.h"
#include "esp_timer.h"

#define PERIOD_US 50000

/* The test writes these as app_main() begins. The second adds a timer that the interrupt dispatches, due with the first. */
volatile int32_t lead_us, has_isr_timer;

static volatile int64_t t0, due;

void __attribute__((noipa)) timer_was_called(int32_t late)
{
    (void)late;
}

void __attribute__((noipa)) work(void *arg)
{
    if (arg == 0 && t0 == 0) {
        t0 = chronos_release_time();
    }
}

static void on_timer(void *arg)
{
    (void)arg;
    due += PERIOD_US;
    timer_was_called((int32_t)(esp_timer_get_time() - due));
}

static void IRAM_ATTR on_isr_timer(void *arg)
{
    (void)arg;
}

void app_main(void)
{
    esp_timer_handle_t timer, isr_timer;
    ESP_ERROR_CHECK(esp_timer_create(&(esp_timer_create_args_t){.callback = on_isr_timer, .dispatch_method = ESP_TIMER_ISR}, &isr_timer));
    ESP_ERROR_CHECK(esp_timer_create(&(esp_timer_create_args_t){.callback = on_timer}, &timer));
    ESP_ERROR_CHECK(chronos_start());
    while (t0 == 0) {
    }
    due = t0 + PERIOD_US - lead_us;
    while (esp_timer_get_time() < due) {
    }
    if (has_isr_timer) {
        ESP_ERROR_CHECK(esp_timer_start_periodic(isr_timer, PERIOD_US));
    }
    ESP_ERROR_CHECK(esp_timer_start_periodic(timer, PERIOD_US));
    ESP_ERROR_CHECK(esp_pm_configure(&(esp_pm_config_t){.max_freq_mhz = 160, .min_freq_mhz = 40, .light_sleep_enable = true}));
}
