/* Looks for QEMU's faults with ESP-IDF alone. The test adds selftest/main/qemu_faults.c. */
#include "esp_rom_sys.h"
#include "esp_system.h"
#include "qemu_faults.h"

void app_main(void)
{
    if (esp_reset_reason() != ESP_RST_SW) {
        esp_restart();
    }
    find_qemu_faults();
    esp_rom_printf("selftest: DONE\n");
}
