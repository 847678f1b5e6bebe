/* Counts each task's CPU cycles. The linker sends every task switch here, and every setting of an
 * interrupt's handler, so that the time in handlers can be left out. */
#include "chronos_spawn.h"
#include "esp_attr.h"
#include "esp_cpu.h"
#include "measure/chronos_kernel_state.h"

typedef struct {
    esp_cpu_intr_handler_t function;
    void *arg;
} handler_t;

typedef struct {
    volatile uint32_t in_handlers;
    uint32_t charged_until;
    handler_t handlers[SOC_CPU_INTR_NUM];
} core_t;

static core_t cores[configNUMBER_OF_CORES];
/* The last is for all other tasks. */
static uint64_t cycles[CHRONOS_NUM_TCBS + 1];

static void IRAM_ATTR run_handler(void *arg)
{
    const handler_t *handler = arg;
    core_t *core = &cores[xPortGetCoreID()];
    /* This overwrites what a nested handler has added, whose time it includes. */
    const uint32_t before = core->in_handlers, begun = esp_cpu_get_cycle_count();
    handler->function(handler->arg);
    core->in_handlers = before + (esp_cpu_get_cycle_count() - begun);
}

static handler_t *keep(int number, esp_cpu_intr_handler_t function, void *arg)
{
    handler_t *handler = &cores[xPortGetCoreID()].handlers[number];
    *handler = (handler_t){function, arg};
    return handler;
}

/* ESP-IDF frees an interrupt by setting no handler, and must see that. */
#define IS_HANDLER(number, function) ((function) != NULL && (unsigned)(number) < SOC_CPU_INTR_NUM)

#if CONFIG_IDF_TARGET_ARCH_XTENSA
xt_handler __real_xt_set_interrupt_handler(int number, xt_handler function, void *arg);

xt_handler __wrap_xt_set_interrupt_handler(int number, xt_handler function, void *arg)
{
    const xt_handler kept = cores[xPortGetCoreID()].handlers[(unsigned)number % SOC_CPU_INTR_NUM].function;
    const xt_handler old = IS_HANDLER(number, function) ? __real_xt_set_interrupt_handler(number, run_handler, keep(number, function, arg))
                                                        : __real_xt_set_interrupt_handler(number, function, arg);
    return old == run_handler ? kept : old;
}
#else
void __real_intr_handler_set(int number, intr_handler_t function, void *arg);

void __wrap_intr_handler_set(int number, intr_handler_t function, void *arg)
{
    if (IS_HANDLER(number, function)) {
        __real_intr_handler_set(number, run_handler, keep(number, function, arg));
    } else {
        __real_intr_handler_set(number, function, arg);
    }
}
#endif

/* A counter that stands still in handlers. It wraps after 17 s at 240 MHz, which a task would have to run
 * for without a single switch to be miscounted. */
FORCE_INLINE_ATTR uint32_t outside_handlers(const core_t *core)
{
    uint32_t in_handlers, count;
    do {
        in_handlers = core->in_handlers;
        count = esp_cpu_get_cycle_count();
    } while (in_handlers != core->in_handlers);
    return count - in_handlers;
}

/* With interrupts masked. Returns the running task's count. */
FORCE_INLINE_ATTR uint64_t *charge(core_t *core)
{
    const uint32_t now = outside_handlers(core);
    uint64_t *count = &cycles[chronos_tcb_number(chronos_kernel_running_task((unsigned)(core - cores)))];
    *count += now - core->charged_until;
    core->charged_until = now;
    return count;
}

void __real_vTaskSwitchContext(void);

void IRAM_ATTR __wrap_vTaskSwitchContext(void)
{
    charge(&cores[xPortGetCoreID()]);
    /* Nothing may follow: the other core can then take up the task, on whose stack this runs. */
    __real_vTaskSwitchContext();
}

uint64_t chronos_take_cycles(void)
{
    const UBaseType_t mask = portSET_INTERRUPT_MASK_FROM_ISR();
    uint64_t *count = charge(&cores[xPortGetCoreID()]);
    const uint64_t taken = *count;
    *count = 0;
    portCLEAR_INTERRUPT_MASK_FROM_ISR(mask);
    return taken;
}
