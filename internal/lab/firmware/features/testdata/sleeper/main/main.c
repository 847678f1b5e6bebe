// Plain ESP-IDF firmware that sleeps in the way that the test chooses.
#include "driver/gptimer.h"
#include "esp_cpu.h"
#include "esp_pm.h"
#include "esp_sleep.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

// The test writes these as app_main() begins.
volatile enum { PERIODIC_TIMER, TASK_DELAY, EXPLICIT_SLEEP, DEEP_SLEEP } scenario;
volatile uint32_t span_us, gpio_wakes;

// The test reads the arguments, and notes the chip's time.
__attribute__((noipa)) void IRAM_ATTR report(uint32_t esp_timer_us, uint32_t gptimer_us, uint32_t cycles, uint32_t cause, esp_err_t result)
{
}

static void IRAM_ATTR report_time(void *unused)
{
    report(esp_timer_get_time(), 0, 0, 0, ESP_OK);
}

static void sleep_when_idle(void)
{
    const esp_pm_config_t config = {.max_freq_mhz = 160, .min_freq_mhz = 40, .light_sleep_enable = true};
    ESP_ERROR_CHECK(esp_pm_configure(&config));
}

static void start_periodic_timer(void)
{
    const esp_timer_create_args_t args = {.callback = report_time, .dispatch_method = ESP_TIMER_ISR};
    esp_timer_handle_t timer;
    ESP_ERROR_CHECK(esp_timer_create(&args, &timer));
    report_time(NULL);
    ESP_ERROR_CHECK(esp_timer_start_periodic(timer, span_us));
}

static void delay_for_ever(void)
{
    for (;;) {
        report_time(NULL);
        vTaskDelay(pdMS_TO_TICKS(span_us / 1000));
    }
}

static void report_clocks(gptimer_handle_t timer, esp_err_t result)
{
    uint64_t count;
    ESP_ERROR_CHECK(gptimer_get_raw_count(timer, &count));
    report(esp_timer_get_time(), count, esp_cpu_get_cycle_count(), esp_sleep_get_wakeup_cause(), result);
}

static void sleep_beside_a_gptimer(void)
{
    const gptimer_config_t config = {.clk_src = GPTIMER_CLK_SRC_XTAL, .direction = GPTIMER_COUNT_UP, .resolution_hz = 1000000};
    gptimer_handle_t timer;
    ESP_ERROR_CHECK(gptimer_new_timer(&config, &timer));
    ESP_ERROR_CHECK(gptimer_enable(timer));
    ESP_ERROR_CHECK(gptimer_start(timer));
    ESP_ERROR_CHECK(esp_sleep_enable_timer_wakeup(span_us));

    report_clocks(timer, ESP_OK);
    report_clocks(timer, esp_light_sleep_start());
    vTaskDelay(pdMS_TO_TICKS(100));
    report_clocks(timer, ESP_OK);
}

void app_main(void)
{
    if (gpio_wakes) {
        ESP_ERROR_CHECK(esp_sleep_enable_gpio_wakeup());
    }
    switch (scenario) {
    case PERIODIC_TIMER:
        sleep_when_idle();
        start_periodic_timer();
        break;
    case TASK_DELAY:
        sleep_when_idle();
        delay_for_ever();
        break;
    case EXPLICIT_SLEEP:
        sleep_beside_a_gptimer();
        break;
    case DEEP_SLEEP:
        esp_deep_sleep(span_us);
    }
}
