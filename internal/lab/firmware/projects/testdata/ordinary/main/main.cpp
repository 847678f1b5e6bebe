/* What ordinary firmware does: floats in tasks that preempt each other, printf, the C and C++ libraries,
 * a GPIO, NVS and a restart. In the end it uses a peripheral that the emulator lacks. */
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "chronos.h"
#include "driver/gpio.h"
#include "esp_random.h"
#include "esp_rom_sys.h"
#include "nvs_flash.h"
#include "soc/soc.h"

static volatile float hypotenuse, harmonic_sum, three = 3;

void filter_task(void *)
{
    for (int job = 0; chronos_delay() != CHRONOS_STOPPED; job++) {
        hypotenuse = sqrtf(three * three + 16) / 2;
        gpio_set_level(GPIO_NUM_2, job & 1);
    }
}

void mixer_task(void *)
{
    float sum = 0;
    for (int job = 1; job <= 10 && chronos_delay() != CHRONOS_STOPPED; job++) {
        sum += 1 / (float)job;
        esp_rom_delay_us(1500); /* so that the other job preempts this one */
    }
    harmonic_sum = sum;
}

static int count_boot()
{
    nvs_handle_t store;
    int32_t boots = 0;
    ESP_ERROR_CHECK(nvs_flash_init());
    ESP_ERROR_CHECK(nvs_open("test", NVS_READWRITE, &store));
    nvs_get_i32(store, "boots", &boots);
    ESP_ERROR_CHECK(nvs_set_i32(store, "boots", ++boots));
    ESP_ERROR_CHECK(nvs_commit(store));
    return boots;
}

static void use_libraries()
{
    std::map<std::string, long> numbers;
    char *rest, *const line = strdup("b=0x10,a=-7,c=012");
    for (char *item = strtok_r(line, ",", &rest); item != nullptr; item = strtok_r(nullptr, ",", &rest)) {
        numbers[std::string(item, strchr(item, '='))] = strtol(item + 2, nullptr, 0);
    }
    free(line);
    auto values = std::make_unique<std::vector<long>>();
    std::string text;
    for (const auto &[name, value] : numbers) {
        text += name + std::to_string(value);
        values->push_back(-value);
    }
    qsort(values->data(), values->size(), sizeof(long), [](const void *a, const void *b) { return int(*(long *)a - *(long *)b); });
    printf("libraries: %s %ld %ld %.4f %d\n", text.c_str(), values->front(), values->back(), sin(three / 6.0), esp_random() != esp_random());
}

extern "C" void app_main()
{
    ESP_ERROR_CHECK(gpio_reset_pin(GPIO_NUM_2));
    ESP_ERROR_CHECK(gpio_set_direction(GPIO_NUM_2, GPIO_MODE_OUTPUT));
    ESP_ERROR_CHECK(chronos_start());
    vTaskDelay(pdMS_TO_TICKS(100));
    chronos_stats_t stats;
    ESP_ERROR_CHECK(chronos_get_stats(CHRONOS_TASK_FILTER, &stats));
    printf("floats: %.3f %.5f, %d overruns\n", hypotenuse, harmonic_sum, (int)stats.overruns);
    use_libraries();

    const int boots = count_boot();
    printf("boot %d\n", boots);
    if (boots == 1) {
        esp_restart();
    }
    vTaskDelay(pdMS_TO_TICKS(1000));
    REG_READ(DR_REG_I2C_EXT_BASE + 8);
}
