/* Asks for frequency scaling, and prints the lowest APB clock that there has been. */
#include <sys/param.h>

#include "chronos.h"
#include "esp_attr.h"
#include "esp_pm.h"
#include "esp_rom_sys.h"

static volatile int lowest_apb = 80;

void __real_esp_timer_private_update_apb_freq(uint32_t mhz);

/* The linker sends ESP-IDF's notice of each change here. */
void IRAM_ATTR __wrap_esp_timer_private_update_apb_freq(uint32_t mhz)
{
    lowest_apb = MIN(lowest_apb, (int)mhz);
    __real_esp_timer_private_update_apb_freq(mhz);
}

static void scale(const char *when, int most, int least)
{
    esp_pm_config_t power = {.max_freq_mhz = most, .min_freq_mhz = least};
    ESP_ERROR_CHECK(esp_pm_configure(&power));
    ESP_ERROR_CHECK(esp_pm_get_configuration(&power));
    vTaskDelay(10);
    esp_rom_printf("%s: %d to %d gives %d to %d, APB %d\n", when, least, most, power.min_freq_mhz, power.max_freq_mhz, lowest_apb);
}

void work(void *arg)
{
    (void)arg;
}

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());
    scale("running", 160, 40);
    scale("running", 40, 40);
    scale("running", 240, 80);
    chronos_stop();
    scale("stopped", 240, 40);
    esp_rom_printf("the end\n");
}
