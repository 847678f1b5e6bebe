/* Two cores on one thread. All other code is compiled to call __sanitizer_cov_trace_pc() at the top
 * of each basic block. That is where time passes, interrupts arrive and the cores take turns, so a
 * run depends on its seed alone. Memory is sequentially consistent. */
#undef _FORTIFY_SOURCE /* it forbids a jump to another stack */
#include <setjmp.h>
#include <ucontext.h>

#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "machine.h"

#define BLOCK_TIME 15
#define TICK (1000 * MILLISECOND / configTICK_RATE_HZ)
#define LONGEST_YIELD_DELAY (2 * MICROSECOND)
#define HOST_STACK_BYTES (256 * 1024)

typedef struct {
    jmp_buf resume;
    TaskFunction_t function;
    void *arg;
} coroutine_t;

typedef struct {
    /* Interrupts and task switches run here, once the task's state is saved. */
    coroutine_t *kernel;
    coroutine_t *running;
    bool masked, in_interrupt, waiting, switch_wanted;
    bool masked_before_critical;
    unsigned critical_depth;
    uint64_t yield_at, next_interrupt;
} core_t;

/* A TCB begins with its stack pointer, and there this port keeps the task's coroutine. */
extern coroutine_t **volatile pxCurrentTCBs[CORES];

uint64_t machine_time;

static core_t cores[CORES];
static core_t *here = &cores[0];
static bool scheduler_started;
static uint32_t blocks_left_in_turn;

static uint32_t random_below(uint32_t bound)
{
    static uint64_t state;
    state = state * 6364136223846793005u + (2 * (uint64_t)machine_seed + 1);
    return (uint32_t)(state >> 33) % bound;
}

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static coroutine_t *newborn;
static ucontext_t creator;

static void coroutine_main(void)
{
    coroutine_t *volatile self = newborn;
    if (_setjmp(self->resume) == 0) {
        setcontext(&creator);
    }
    self->function(self->arg);
    esp_system_abort("a task returned");
}

/* Only the birth uses ucontext, whose switches are system calls. */
static coroutine_t *new_coroutine(TaskFunction_t function, void *arg)
{
    newborn = calloc(1, sizeof *newborn);
    newborn->function = function;
    newborn->arg = arg;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = malloc(HOST_STACK_BYTES), .ss_size = HOST_STACK_BYTES};
    makecontext(&context, coroutine_main, 0);
    swapcontext(&creator, &context);
    return newborn;
}

static void run(core_t *core, coroutine_t *coroutine)
{
    if (_setjmp(here->running->resume) == 0) {
        here = core;
        core->running = coroutine;
        _longjmp(coroutine->resume, 1);
    }
}

static core_t *other_core(void)
{
    return &cores[here == &cores[0]];
}

static void end_turn(void)
{
    /* Mostly short turns, for the narrow races, and some that pass a whole critical section. */
    blocks_left_in_turn = 1 + random_below(1u << random_below(9));
    core_t *other = other_core();
    if (!other->waiting || other->next_interrupt <= machine_time) {
        run(other, other->running);
    }
}

static void take_interrupts(void)
{
    while (!here->masked && here->next_interrupt <= machine_time) {
        run(here, here->kernel);
    }
}

void __sanitizer_cov_trace_pc(void)
{
    if (!scheduler_started) {
        return;
    }
    machine_time += BLOCK_TIME;
    if (blocks_left_in_turn-- <= 1) {
        end_turn();
    }
    take_interrupts();
}

void machine_reschedule(void)
{
    for (int id = 0; id < CORES; id++) {
        cores[id].next_interrupt = earlier(earlier(systick_next_interrupt(id), cores[id].yield_at), timers_next_interrupt(id));
    }
}

void machine_wait(void)
{
    here->waiting = true;
    while (here->next_interrupt > machine_time) {
        if (other_core()->waiting && other_core()->next_interrupt > machine_time) {
            machine_time = earlier(here->next_interrupt, other_core()->next_interrupt);
        }
        end_turn();
    }
    here->waiting = false;
    take_interrupts();
}

uint64_t host_time(void)
{
    return machine_time;
}

int host_core(void)
{
    return xPortGetCoreID();
}

void host_register_accessed(void)
{
    machine_reschedule();
    __sanitizer_cov_trace_pc();
}

static void serve_one_interrupt(core_t *core)
{
    const int id = xPortGetCoreID();
    systick_check_watchdog();
    if (timers_next_interrupt(id) <= machine_time) {
        timers_interrupt(id);
    } else if (systick_next_interrupt(id) <= machine_time) {
        systick_interrupt(id);
    } else if (core->yield_at <= machine_time) {
        core->yield_at = NEVER;
        core->switch_wanted = true;
    }
    machine_reschedule();
}

static void kernel_main(void *arg)
{
    core_t *core = arg;
    for (;;) {
        core->masked = core->in_interrupt = true;
        if (core->switch_wanted) {
            core->switch_wanted = false;
            vTaskSwitchContext();
        }
        if (core->next_interrupt <= machine_time) {
            serve_one_interrupt(core);
            continue;
        }
        core->masked = core->in_interrupt = false;
        run(core, *pxCurrentTCBs[core - cores]);
    }
}

StackType_t *pxPortInitialiseStack(StackType_t *top, TaskFunction_t function, void *arg)
{
    (void)top;
    return (StackType_t *)new_coroutine(function, arg);
}

BaseType_t xPortStartScheduler(void)
{
    systick_init(random_below(TICK));
    for (int id = 0; id < CORES; id++) {
        coroutine_t *kernel = new_coroutine(kernel_main, &cores[id]);
        cores[id] = (core_t){.kernel = kernel, .running = kernel, .switch_wanted = true, .yield_at = NEVER};
    }
    machine_reschedule();
    scheduler_started = true;
    _longjmp(here->kernel->resume, 1);
}

void vPortEndScheduler(void)
{
    esp_system_abort("the scheduler was ended");
}

BaseType_t xPortGetCoreID(void)
{
    return (BaseType_t)(here - cores);
}

BaseType_t xPortInIsrContext(void)
{
    return here->in_interrupt;
}

bool xPortCanYield(void)
{
    return !here->masked;
}

bool port_set_mask(bool masked)
{
    const bool was = here->masked;
    here->masked = masked;
    if (scheduler_started) {
        take_interrupts();
    }
    return was;
}

void port_enter_critical(portMUX_TYPE *lock)
{
    const bool was = port_set_mask(true);
    while (lock->depth > 0 && lock->owner != xPortGetCoreID()) {
        machine_time += BLOCK_TIME;
        end_turn();
    }
    lock->owner = xPortGetCoreID();
    lock->depth++;
    if (here->critical_depth++ == 0) {
        here->masked_before_critical = was;
    }
}

void port_exit_critical(portMUX_TYPE *lock)
{
    assert(lock->depth > 0 && lock->owner == xPortGetCoreID());
    lock->depth--;
    if (--here->critical_depth == 0) {
        port_set_mask(here->masked_before_critical);
    }
}

void port_yield(void)
{
    assert(!here->masked);
    here->switch_wanted = true;
    run(here, here->kernel);
}

void port_yield_from_interrupt(void)
{
    assert(here->in_interrupt);
    here->switch_wanted = true;
}

void port_interrupt_to_yield(BaseType_t id)
{
    const uint64_t delay = &cores[id] == here ? 0 : random_below(LONGEST_YIELD_DELAY);
    cores[id].yield_at = earlier(cores[id].yield_at, machine_time + delay);
    machine_reschedule();
    take_interrupts();
}
