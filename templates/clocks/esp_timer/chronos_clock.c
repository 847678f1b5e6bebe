#include "chronos_clock.h"

#include <string.h>

#include "chronos_core.h"
#include "esp_pm.h"

chronos_clock_t chronos_clocks[CHRONOS_NUM_TIMERS];
int64_t chronos_clock_origin;
uint64_t chronos_clock_alarm;

#ifdef CHRONOS_ESP_TIMER_FORGETS_ALARMS
/* esp_timer keeps the next alarm of the timers that it dispatches from its task, and of those from its interrupt.
 * In some versions (espressif/esp-idf#18808), the interrupt begins by forgetting the earlier one, due or not. And it
 * wakes the task, which would set its alarm anew, only if it has dispatched nothing itself. So the application's
 * timers or the releases can stop for good, and no public function gets a chance to prevent that. */
extern uint64_t timestamp_id[ESP_TIMER_MAX];
extern portMUX_TYPE s_time_update_lock;
void esp_timer_impl_set_alarm_id(uint64_t time, unsigned dispatch_method);
void __real_esp_timer_impl_try_to_set_next_alarm(void);

static TaskHandle_t esp_timer_task;

static bool find_esp_timer_task(void)
{
    char name[configMAX_TASK_NAME_LEN];
    strlcpy(name, "esp_timer", sizeof name);
    esp_timer_task = xTaskGetHandle(name);
    return esp_timer_task != NULL;
}

/* The linker sends that first step here. An alarm of the interrupt's own that is due needs nothing, since
 * dispatching its timer replaces it. */
void IRAM_ATTR __wrap_esp_timer_impl_try_to_set_next_alarm(void)
{
    if (esp_timer_task == NULL) {
        __real_esp_timer_impl_try_to_set_next_alarm();
        return;
    }
    portENTER_CRITICAL_ISR(&s_time_update_lock);
    const uint64_t now = esp_timer_get_time();
    const bool is_task_due = timestamp_id[ESP_TIMER_TASK] <= now;
    if (is_task_due) {
        /* Or no release could come until the task has run. */
        esp_timer_impl_set_alarm_id(UINT64_MAX, ESP_TIMER_TASK);
    } else if (timestamp_id[ESP_TIMER_ISR] > now) {
        /* The hardware's alarm may be spent all the same: a sleep can set the count back behind it. */
        esp_timer_impl_set_alarm_id(timestamp_id[ESP_TIMER_ISR], ESP_TIMER_ISR);
    }
    portEXIT_CRITICAL_ISR(&s_time_update_lock);

    BaseType_t must_yield = pdFALSE;
    if (is_task_due) {
        vTaskNotifyGiveFromISR(esp_timer_task, &must_yield);
    }
    if (must_yield) {
        esp_timer_isr_dispatch_need_yield();
    }
}
#else
#define find_esp_timer_task() true
#endif

esp_err_t chronos_clock_acquire(void)
{
#if CONFIG_PM_DFS_INIT_AUTO
    /* ESP-IDF has chosen frequencies by itself, which chronos_apb.c, on the chips that need it, has yet to see. */
    esp_pm_config_t power;
    if (esp_pm_get_configuration(&power) == ESP_OK) {
        (void)esp_pm_configure(&power);
    }
#endif
    if (!find_esp_timer_task()) {
        return ESP_ERR_INVALID_STATE;
    }
    const esp_timer_create_args_t args = {
        .callback = chronos_dispatcher_interrupt,
        .arg = chronos_clocks,
        .dispatch_method = ESP_TIMER_ISR,
        .name = CHRONOS_LOG_TAG,
    };
    return esp_timer_create(&args, chronos_clocks);
}

/* The timer is not deleted: esp_timer's interrupt may still be using it on the other core. */
void chronos_clock_shut_down(void)
{
    (void)esp_timer_stop(chronos_clocks[0]);
}

void IRAM_ATTR chronos_clock_set_alarm(chronos_clock_t timer, uint64_t count)
{
    chronos_clock_alarm = count;
    (void)esp_timer_stop(timer); /* which fails if it has fired */
    /* esp_timer counts from a later reading than this, so the alarm is never early. */
    const uint64_t now = chronos_clock_read(timer);
    if (count != CHRONOS_NEVER && count > now) {
        (void)esp_timer_start_once(timer, count - now);
    }
}
