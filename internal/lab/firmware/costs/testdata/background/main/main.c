/* Three tasks, of which two share a mutex, beside a stand-in for Wi-Fi: an interrupt that wakes a task. */
#include "chronos.h"
#include "driver/gptimer.h"
#include "esp_attr.h"
#include "freertos/semphr.h"

#define LOOPS_A_MICROSECOND 80

static SemaphoreHandle_t mutex;
static TaskHandle_t wifi;

static void IRAM_ATTR work(uint32_t us)
{
    uint32_t left = us * LOOPS_A_MICROSECOND;
    __asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(left));
}

/* The test watches for it. */
void __attribute__((noipa)) job_ends(void *task)
{
    (void)task;
}

static void work_with_mutex(uint32_t us)
{
    xSemaphoreTake(mutex, portMAX_DELAY);
    work(us);
    xSemaphoreGive(mutex);
}

void control_callback(void *task)
{
    work_with_mutex(100);
    job_ends(task);
}

void filter_callback(void *task)
{
    work(200);
    job_ends(task);
}

void control_task(void *task)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        control_callback(task);
    }
}

void filter_task(void *task)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        filter_callback(task);
    }
}

void logger_task(void *task)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
        work_with_mutex(250);
        job_ends(task);
    }
}

static bool IRAM_ATTR radio_interrupt(gptimer_handle_t timer, const gptimer_alarm_event_data_t *event, void *arg)
{
    BaseType_t woken = pdFALSE;
    work(40);
    vTaskNotifyGiveFromISR(wifi, &woken);
    return woken;
}

static void run_wifi(void *arg)
{
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        work(300);
    }
}

void app_main(void)
{
    mutex = xSemaphoreCreateMutex();
    xTaskCreatePinnedToCore(run_wifi, "wifi", 2048, NULL, 23, &wifi, 0);
    ESP_ERROR_CHECK(chronos_start());

    gptimer_handle_t radio;
    const gptimer_config_t config = {.clk_src = GPTIMER_CLK_SRC_XTAL, .direction = GPTIMER_COUNT_UP, .resolution_hz = 1000000};
    const gptimer_alarm_config_t alarm = {.alarm_count = 1709, .flags.auto_reload_on_alarm = true};
    ESP_ERROR_CHECK(gptimer_new_timer(&config, &radio));
    ESP_ERROR_CHECK(gptimer_register_event_callbacks(radio, &(gptimer_event_callbacks_t){.on_alarm = radio_interrupt}, NULL));
    ESP_ERROR_CHECK(gptimer_set_alarm_action(radio, &alarm));
    ESP_ERROR_CHECK(gptimer_enable(radio));
    ESP_ERROR_CHECK(gptimer_start(radio));
    vTaskSuspend(NULL);
}
