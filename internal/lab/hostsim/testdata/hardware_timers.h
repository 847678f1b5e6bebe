/* Stands in for the GPTimer driver, its registers and the interrupt allocator, for tests on the host.
 * It needs esp_err_t and portMUX_TYPE. */
#pragma once

#define ESP_IDF_VERSION_MAJOR 5
#define ESP_INTR_FLAG_IRAM 1
#define SOC_TIMER_GROUP_COUNTER_BIT_WIDTH 54
#define TIMER_LL_EVENT_ALARM(index) (1u << (index))

typedef void (*intr_handler_t)(void *arg);
typedef struct hardware_timer *intr_handle_t;

typedef struct {
    struct hardware_timer {
        bool running, alarm_on, raised, interrupt_on, in_handler;
        uint64_t started, alarm, captured;
        intr_handler_t handler;
        void *arg;
    } hw_timer[2];
} timg_dev_t;

void timer_ll_enable_counter(timg_dev_t *group, uint32_t index, bool enable);
void timer_ll_trigger_soft_capture(timg_dev_t *group, uint32_t index);
uint64_t timer_ll_get_counter_value(timg_dev_t *group, uint32_t index);
void timer_ll_set_alarm_value(timg_dev_t *group, uint32_t index, uint64_t count);
void timer_ll_enable_alarm(timg_dev_t *group, uint32_t index, bool enable);
void timer_ll_enable_intr(timg_dev_t *group, uint32_t mask, bool enable);
void timer_ll_clear_intr_status(timg_dev_t *group, uint32_t mask);
/* For two cores, which are compiled here but not run. */
uint32_t timer_ll_get_intr_status(timg_dev_t *group);

extern const struct timer_signals {
    struct {
        int timer_irq_id[2];
    } groups[2];
} timer_group_periph_signals;

esp_err_t esp_intr_alloc(int source, int flags, intr_handler_t handler, void *arg, intr_handle_t *handle);
esp_err_t esp_intr_free(intr_handle_t handle);

typedef struct gptimer *gptimer_handle_t;
typedef struct {
    enum { GPTIMER_CLK_SRC_DEFAULT, GPTIMER_CLK_SRC_XTAL } clk_src;
    enum { GPTIMER_COUNT_UP } direction;
    uint32_t resolution_hz;
} gptimer_config_t;

struct gptimer {
    struct gptimer_group {
        int group_id;
        portMUX_TYPE spinlock;
    } *group;
    int timer_id;
    struct {
        timg_dev_t *dev;
    } hal;
    enum { TIMER_FREE, TIMER_TAKEN, TIMER_ENABLED } state;
};

esp_err_t gptimer_new_timer(const gptimer_config_t *config, gptimer_handle_t *timer);
esp_err_t gptimer_del_timer(gptimer_handle_t timer);
esp_err_t gptimer_enable(gptimer_handle_t timer);
esp_err_t gptimer_disable(gptimer_handle_t timer);

/* For the simulation. */

#define NEVER UINT64_MAX
#define TIMER_SOURCES 4

uint64_t timers_next_interrupt(void);
/* Runs the handler of one that is due. */
void timers_interrupt(void);
unsigned timers_taken(void);
