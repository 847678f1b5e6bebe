/* Looks for QEMU's faults with ESP-IDF alone. The test adds selftest/main/qemu_faults.c. */
#include "esp_attr.h"
#include "esp_rom_sys.h"
#include "esp_system.h"
#include "qemu_faults.h"

#define HAS_RESTARTED 0x5e1f7e57

/* QEMU does not give ESP-IDF the reason for a reset. */
static __NOINIT_ATTR uint32_t mark;

void app_main(void)
{
    if (mark != HAS_RESTARTED) {
        mark = HAS_RESTARTED;
        esp_restart();
    }
    find_qemu_faults();
    esp_rom_printf("selftest: DONE\n");
}
