/* A more urgent interrupt that breaks into the timers' and calls the kernel. */
#include "emulator.h"
#include "esp_attr.h"
#include "esp_intr_alloc.h"
#include "sweep.h"
#include "watch.h"

#if CONFIG_IDF_TARGET_ESP32C3
#include "soc/periph_defs.h"
#include "soc/system_reg.h"

/* Time for all three tasks to end their jobs. */
#define LEAD 6000

extern volatile UBaseType_t port_uxInterruptNesting[];

static TaskHandle_t twin;
static volatile unsigned nested;

static void resume_twin(void *arg)
{
    (void)arg;
    REG_WRITE(SYSTEM_CPU_INTR_FROM_CPU_3_REG, 0);
    nested += port_uxInterruptNesting[0] > 1;
    if (xTaskResumeFromISR(twin)) {
        portYIELD_FROM_ISR();
    }
}

static bool resume_during_the_tick(uint32_t step)
{
    /* Whichever side of the release it is resumed on, it must not run late. */
    excuse(TWIN, false);
    twin = chronos_task_handle(TWIN);
    vTaskSuspend(twin);
    emulator_stall(LEAD);
    emulator_interrupt_after(LEAD - 500 + step);
    return step < 2500;
}

TEST(a_nested_interrupt_meets_every_instruction_of_the_tick)
{
    need_emulator();
    CHECK_EQUAL(esp_intr_alloc(ETS_FROM_CPU_INTR3_SOURCE, ESP_INTR_FLAG_LEVEL3, resume_twin, NULL, NULL), ESP_OK);
    sweep(resume_during_the_tick);
    CHECK(nested > 0);
    CHECK_EQUAL(stats(TWIN).overruns, 0);
}
#endif
