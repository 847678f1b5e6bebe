#include "chronos.h"

void empty_loop(void *arg)
{
    while (chronos_delay() != CHRONOS_STOPPED) {
    }
}

void empty_callback(void *arg)
{
}

/* The tasks of the file that `chronosgen init` writes. */
void sensor_task(void *arg) __attribute__((alias("empty_loop")));
void blink_task(void *arg) __attribute__((alias("empty_loop")));

void app_main(void)
{
    ESP_ERROR_CHECK(chronos_start());
}
