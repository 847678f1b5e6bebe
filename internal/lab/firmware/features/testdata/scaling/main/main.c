/* Asks for frequency scaling, and prints the lowest APB clock that the idle tasks then meet. */
#include <limits.h>
#include <sys/param.h>

#include "chronos.h"
#include "esp_freertos_hooks.h"
#include "esp_pm.h"
#include "esp_private/esp_clk.h"
#include "esp_rom_sys.h"

static volatile int lowest_apb;

/* An interrupt raises the clock before its handler runs, so only the idle task can see it low. */
static bool note_apb(void)
{
    lowest_apb = MIN(lowest_apb, esp_clk_apb_freq() / 1000000);
    return false;
}

static void scale(const char *when, int most, int least)
{
    esp_pm_config_t power = {.max_freq_mhz = most, .min_freq_mhz = least};
    ESP_ERROR_CHECK(esp_pm_configure(&power));
    ESP_ERROR_CHECK(esp_pm_get_configuration(&power));
    lowest_apb = INT_MAX;
    vTaskDelay(10);
    esp_rom_printf("%s: %d to %d gives %d to %d, APB %d\n", when, least, most, power.min_freq_mhz, power.max_freq_mhz, lowest_apb);
}

void work(void *arg)
{
    (void)arg;
}

void app_main(void)
{
    ESP_ERROR_CHECK(esp_register_freertos_idle_hook_for_cpu(note_apb, 0));
    ESP_ERROR_CHECK(chronos_start());
    scale("running", 160, 40);
    scale("running", 240, 80);
    scale("running", 40, 40);
    chronos_stop();
    scale("stopped", 40, 40);
    esp_rom_printf("the end\n");
}
