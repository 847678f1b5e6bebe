/* On this chip the dispatcher's clock counts the APB clock, which follows the CPU's below 80 MHz. A GPTimer
 * would then run slow, and esp_timer slips at each change. So the linker sends the application's choice of
 * frequencies here, where any that would move the APB clock is raised. */
#include "chronos_job.h"
#include "sdkconfig.h"

#if CONFIG_PM_ENABLE
#include "esp_log.h"
#include "esp_pm.h"

#define APB_MHZ 80

static int lowest_for(int max_mhz)
{
#ifndef CHRONOS_CLOCK_ALLOWS_SLEEP
    /* The GPTimer driver's lock keeps the CPU from going below the APB clock. That lock would prevent sleep. */
    (void)max_mhz;
    return 0;
#elif CONFIG_IDF_TARGET_ESP32
    /* Between 240 MHz and the others it runs from the crystal, while the PLL starts anew. */
    return max_mhz == 240 ? max_mhz : APB_MHZ;
#else
    (void)max_mhz;
    return APB_MHZ;
#endif
}

esp_err_t __real_esp_pm_configure(const void *config);

esp_err_t __wrap_esp_pm_configure(const void *arg)
{
    const esp_pm_config_t *wanted = arg;
    if (chronos_phase == CHRONOS_PHASE_STOPPED || wanted->min_freq_mhz > wanted->max_freq_mhz) {
        return __real_esp_pm_configure(wanted);
    }
    esp_pm_config_t config = *wanted;
    config.max_freq_mhz = MAX(config.max_freq_mhz, APB_MHZ);
    config.min_freq_mhz = MAX(config.min_freq_mhz, lowest_for(config.max_freq_mhz));
    if (config.min_freq_mhz != wanted->min_freq_mhz || config.max_freq_mhz != wanted->max_freq_mhz) {
        ESP_LOGW(CHRONOS_LOG_TAG, "scaling from %d to %d MHz would change the tasks' periods on this chip; using %d to %d MHz",
                 wanted->min_freq_mhz, wanted->max_freq_mhz, config.min_freq_mhz, config.max_freq_mhz);
    }
    return __real_esp_pm_configure(&config);
}
#endif
