/* While the tick is suppressed, the last feeding of a watchdog can be that much longer ago when a job or
 * a critical section begins. So each timeout is lengthened by the longest gap between ticks: a watchdog
 * that stays quiet with a periodic tick stays quiet here, and one that fires does so that much later at most. */
#include "chronos_watchdogs.h"

#include "esp_attr.h"
#include "esp_task_wdt.h"
#include "hal/wdt_hal.h"

#define GAP_MS(ticks) ((ticks) > 1 ? (ticks) * 1000 / configTICK_RATE_HZ : 0)

/* As in ESP-IDF's int_wdt.c. */
#define COUNTS_A_MS 2
#if CONFIG_IDF_TARGET_ESP32C2
#define INTERRUPT_WATCHDOG WDT_MWDT0
#else
#define INTERRUPT_WATCHDOG WDT_MWDT1
#endif

void __real_wdt_hal_config_stage(wdt_hal_context_t *hal, wdt_stage_t stage, uint32_t timeout, wdt_stage_action_t action);

/* The interrupt watchdog's tick hook sets the timeout anew with every feeding, and the linker sends that
 * call here. */
void IRAM_ATTR __wrap_wdt_hal_config_stage(wdt_hal_context_t *hal, wdt_stage_t stage, uint32_t timeout, wdt_stage_action_t action)
{
#if CONFIG_ESP_INT_WDT
    if (timeout == CONFIG_ESP_INT_WDT_TIMEOUT_MS * COUNTS_A_MS && hal->inst == INTERRUPT_WATCHDOG && stage == WDT_STAGE0) {
        timeout += GAP_MS(CHRONOS_LONGEST_TICK_GAP) * COUNTS_A_MS;
    }
#endif
    __real_wdt_hal_config_stage(hal, stage, timeout, action);
}

#if CONFIG_ESP_TASK_WDT_EN
/* The gap is at most this fraction of the task watchdog's timeout. */
#define GAPS_A_TIMEOUT 10

typedef esp_err_t configure_t(const esp_task_wdt_config_t *config);

static esp_err_t configure_task_watchdog(configure_t *configure, const esp_task_wdt_config_t *wanted)
{
    if (wanted == NULL) {
        return configure(wanted);
    }
    esp_task_wdt_config_t config = *wanted;
    TickType_t gap = CHRONOS_LONGEST_TICK_GAP;
    if (config.idle_core_mask != 0) {
        gap = MAX(1, pdMS_TO_TICKS(MIN(CHRONOS_FEED_MS, config.timeout_ms / GAPS_A_TIMEOUT)));
        config.timeout_ms += MIN(GAP_MS(gap), UINT32_MAX - config.timeout_ms);
    }
    /* No gap may outlast either timeout while they change. */
    const TickType_t before = chronos_tick_set_longest_gap(1);
    const esp_err_t err = configure(&config);
    chronos_tick_set_longest_gap(err == ESP_OK ? gap : before);
    return err;
}

/* The linker sends every call here, ESP-IDF's own at start-up too. */
configure_t __real_esp_task_wdt_init, __real_esp_task_wdt_reconfigure;

esp_err_t __wrap_esp_task_wdt_init(const esp_task_wdt_config_t *config)
{
    return configure_task_watchdog(__real_esp_task_wdt_init, config);
}

esp_err_t __wrap_esp_task_wdt_reconfigure(const esp_task_wdt_config_t *config)
{
    return configure_task_watchdog(__real_esp_task_wdt_reconfigure, config);
}
#endif
