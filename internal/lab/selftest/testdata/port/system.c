/* Start-up and the small services. Usage: PROGRAM TEST SEED */
#include <string.h>

#include "emulator.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "machine.h"

#define CYCLES_A_MICROSECOND 160

uint32_t machine_seed;
static const char *wanted_test;

void app_main(void);

static void main_task(void *arg)
{
    (void)arg;
    app_main();
    esp_system_abort("there is no such test");
}

int main(int argc, char **argv)
{
    assert(argc == 3);
    setvbuf(stdout, NULL, _IONBF, 0);
    wanted_test = argv[1];
    machine_seed = (uint32_t)strtoul(argv[2], NULL, 10);
    ipc_init();
    xTaskCreatePinnedToCore(main_task, "main", configMINIMAL_STACK_SIZE, NULL, 1, NULL, 0);
    vTaskStartScheduler();
}

void esp_restart(void)
{
    _Exit(0);
}

void esp_system_abort(const char *reason)
{
    printf("emulator: %s\n", reason);
    abort();
}

int64_t esp_timer_get_time(void)
{
    return (int64_t)(machine_time / MICROSECOND);
}

uint32_t esp_cpu_get_cycle_count(void)
{
    return (uint32_t)(machine_time * CYCLES_A_MICROSECOND / MICROSECOND);
}

uint32_t esp_rom_get_cpu_ticks_per_us(void)
{
    return CYCLES_A_MICROSECOND;
}

bool emulator_present(void)
{
    return true;
}

bool emulator_wants(const char *test)
{
    return strcmp(test, wanted_test) == 0;
}

uint32_t emulator_seed(void)
{
    return machine_seed;
}

void emulator_halt(uint64_t us)
{
    systick_hold(us * MICROSECOND);
    machine_time += us * MICROSECOND;
    machine_reschedule();
}

void emulator_stall(uint32_t instructions)
{
    const uint64_t left = MILLISECOND - (machine_time - timers_first_start()) % MILLISECOND;
    const uint64_t lead = instructions * MICROSECOND / CYCLES_A_MICROSECOND;
    if (left > lead) {
        machine_time += left - lead;
    }
}

void *pvPortMalloc(size_t size)
{
    return malloc(size);
}

void vPortFree(void *memory)
{
    free(memory);
}

void esp_vApplicationIdleHook(void)
{
    machine_wait();
}

void vApplicationGetIdleTaskMemory(StaticTask_t **tcb, StackType_t **stack, uint32_t *stack_size)
{
    *stack_size = configMINIMAL_STACK_SIZE;
    *stack = malloc(*stack_size);
    *tcb = malloc(sizeof **tcb);
}

void vApplicationStackOverflowHook(TaskHandle_t task, char *name)
{
    (void)task;
    esp_system_abort(name);
}

void vApplicationGetTimerTaskMemory(StaticTask_t **tcb, StackType_t **stack, uint32_t *stack_size)
{
    vApplicationGetIdleTaskMemory(tcb, stack, stack_size);
}
