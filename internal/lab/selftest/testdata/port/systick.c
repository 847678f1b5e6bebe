/* The system timer's second counter and first two alarms, and the kernel's tick as ESP-IDF makes it
 * from them. The interrupt watchdog is here too. */
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "esp_private/freertos_idf_additions_priv.h"
#include "machine.h"

#define COUNTS_A_MICROSECOND 16
#define TICK_COUNTS (COUNTS_A_MICROSECOND * 1000000 / configTICK_RATE_HZ)

int SYSTIMER;
portMUX_TYPE s_time_update_lock;

static struct {
    bool on, one_shot, raised;
    uint64_t target, next_target;
    intr_handler_t handler;
} alarms[CORES];

static uint64_t counter_origin, captured, watchdog_fed;
static bool core_1_ticked;
static void (*hooks[CORES])(void);

static uint64_t counter(void)
{
    return (machine_time - counter_origin) * COUNTS_A_MICROSECOND / MICROSECOND;
}

static void fire_if_due(int id)
{
    for (; alarms[id].on && alarms[id].target <= counter(); alarms[id].target += TICK_COUNTS) {
        alarms[id].raised = true;
        alarms[id].on = !alarms[id].one_shot;
    }
}

uint64_t systick_next_interrupt(int core)
{
    fire_if_due(core);
    if (alarms[core].raised || !alarms[core].on) {
        return alarms[core].raised ? machine_time : NEVER;
    }
    return counter_origin + (alarms[core].target * MICROSECOND + COUNTS_A_MICROSECOND - 1) / COUNTS_A_MICROSECOND;
}

void systick_interrupt(int core)
{
    alarms[core].handler(NULL);
}

void systick_hold(uint64_t duration)
{
    counter_origin += duration;
}

void systick_check_watchdog(void)
{
    /* Stricter than the chip, to leave a margin for masked interrupts. */
    if (counter() - watchdog_fed > CONFIG_ESP_INT_WDT_TIMEOUT_MS * 1000 / 2 * COUNTS_A_MICROSECOND) {
        esp_system_abort("the interrupt watchdog has gone half its time unfed");
    }
}

void host_set_handler(int source, intr_handler_t handler)
{
    alarms[source - TIMER_SOURCES].handler = handler;
}

esp_err_t esp_register_freertos_tick_hook_for_cpu(void (*hook)(void), unsigned core)
{
    hooks[core] = hook;
    return ESP_OK;
}

BaseType_t xPortSysTickHandler(void)
{
    const int core = xPortGetCoreID();
    if (hooks[core] != NULL) {
        hooks[core]();
    }
    if (core == 0 && core_1_ticked) {
        watchdog_fed = counter();
    }
    core_1_ticked = core == 1;
    const BaseType_t must_switch = core == 0 ? xTaskIncrementTick() : xTaskIncrementTickOtherCores();
    if (must_switch) {
        portYIELD_FROM_ISR();
    }
    return must_switch;
}

void SysTickIsrHandler(void *arg)
{
    static uint64_t handled[CORES];
    const int core = xPortGetCoreID();
    (void)arg;
    alarms[core].raised = false;
    for (; handled[core] < counter() / TICK_COUNTS; handled[core]++) {
        xPortSysTickHandler();
    }
}

void systick_init(uint64_t head_start)
{
    counter_origin = machine_time - head_start;
    for (int core = 0; core < CORES; core++) {
        alarms[core].on = true;
        alarms[core].target = TICK_COUNTS + core * TICK_COUNTS / 2;
        esp_intr_alloc(TIMER_SOURCES + core, ESP_INTR_FLAG_IRAM, SysTickIsrHandler, NULL, NULL);
    }
}

uint64_t systimer_us_to_ticks(uint64_t us)
{
    return us * COUNTS_A_MICROSECOND;
}

void systimer_capture(void)
{
    captured = counter();
}

uint64_t systimer_captured(void)
{
    return captured;
}

void systimer_ll_enable_alarm(int *timer, uint32_t id, bool enable)
{
    (void)timer;
    assert(s_time_update_lock.depth > 0 && s_time_update_lock.owner == xPortGetCoreID());
    fire_if_due(id);
    alarms[id].on = enable;
    host_register_accessed();
}

void systimer_ll_enable_alarm_oneshot(int *timer, uint32_t id)
{
    (void)timer;
    alarms[id].one_shot = true;
}

void systimer_ll_set_alarm_target(int *timer, uint32_t id, uint64_t count)
{
    (void)timer;
    alarms[id].next_target = count;
}

void systimer_ll_apply_alarm_value(int *timer, uint32_t id)
{
    (void)timer;
    alarms[id].target = alarms[id].next_target;
}

void systimer_ll_clear_alarm_int(int *timer, uint32_t id)
{
    (void)timer;
    fire_if_due(id);
    alarms[id].raised = false;
    host_register_accessed();
}
