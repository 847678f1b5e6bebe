/* A one-core, fixed-priority scheduler in virtual time. Each task is a thread, and only the one that
 * `current` names runs. */
#include <assert.h>
#include <stdlib.h>

#include "chronos_kernel.h"

#define MAX_TASKS 64

uint64_t sim_now, sim_masked_from, sim_masked_until;
unsigned sim_interrupts;

static pthread_mutex_t cpu = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t scheduler_turn = PTHREAD_COND_INITIALIZER;
static TaskHandle_t volatile current;
static TaskHandle_t tasks[MAX_TASKS];
static unsigned task_count;
static unsigned locked;
static bool yield_pending;

static void await_turn(TaskHandle_t self)
{
    while (current != self) {
        pthread_cond_wait(self != NULL ? &self->turn : &scheduler_turn, &cpu);
    }
}

void sim_yield(void)
{
    TaskHandle_t self = current;
    current = NULL;
    pthread_cond_signal(&scheduler_turn);
    await_turn(self);
}

static void *run_thread(void *arg)
{
    TaskHandle_t self = arg;
    pthread_mutex_lock(&cpu);
    await_turn(self);
    self->function(self->arg);
    abort(); /* FreeRTOS does not let a task return */
}

static TaskHandle_t most_urgent(void)
{
    TaskHandle_t best = NULL;
    for (unsigned i = 0; i < task_count; i++) {
        if (tasks[i]->state == eSleeping && tasks[i]->wake_at <= sim_now) {
            tasks[i]->state = eReady;
        }
        if (tasks[i]->state == eReady && (best == NULL || tasks[i]->priority > best->priority)) {
            best = tasks[i];
        }
    }
    return best;
}

static uint64_t next_interrupt(void)
{
    const uint64_t due = timers_next_interrupt(0), time = due == NEVER ? NEVER : due / 1000;
    return time >= sim_masked_from && time < sim_masked_until ? sim_masked_until : time;
}

static uint64_t next_event(void)
{
    uint64_t next = next_interrupt();
    for (unsigned i = 0; i < task_count; i++) {
        if (tasks[i]->state == eSleeping && tasks[i]->wake_at < next) {
            next = tasks[i]->wake_at;
        }
    }
    return next;
}

void sim_run(TaskFunction_t first_task)
{
    static StaticTask_t first;
    pthread_mutex_lock(&cpu);
    xTaskCreateStaticPinnedToCore(first_task, "main", 0, NULL, 1, NULL, &first, tskNO_AFFINITY);
    for (;;) {
        /* Tasks get their turn between two interrupts of one instant, which is the worst case for
         * priority order. */
        if ((current = most_urgent()) != NULL) {
            pthread_cond_signal(&current->turn);
            await_turn(NULL);
        } else if (next_interrupt() <= sim_now) {
            sim_interrupts++;
            timers_interrupt(0);
        } else {
            sim_now = next_event();
            assert(sim_now != NEVER);
        }
    }
}

void sim_sleep_until(uint64_t time)
{
    current->state = eSleeping;
    current->wake_at = time;
    sim_yield();
}

void sim_suspend(TaskHandle_t task)
{
    chronos_kernel_lock();
    chronos_on_task_suspend(task);
    task->state = eSuspended;
    chronos_kernel_unlock();
}

void sim_resume(TaskHandle_t task)
{
    task->state = eReady;
}

uint64_t host_time(void)
{
    return sim_now * 1000;
}

int host_core(void)
{
    return 0;
}

void host_register_accessed(void)
{
}

void host_call_on_core(int core, void (*function)(void *), void *arg)
{
    assert(core == 0);
    function(arg);
}

void host_set_handler(int source, intr_handler_t handler)
{
    (void)source, (void)handler;
    esp_system_abort("this kernel has no tick");
}

void chronos_kernel_let_tick_rest(bool rest)
{
    (void)rest;
}

void chronos_kernel_lock(void)
{
    locked++;
}

void chronos_kernel_unlock(void)
{
    assert(locked);
    if (--locked > 0) {
        return;
    }
    const bool switches = yield_pending && current != NULL;
    yield_pending = false;
    if (switches) {
        sim_yield();
    }
}

void chronos_kernel_block(TickType_t timeout)
{
    (void)timeout; /* no set-up here is slow enough to need it */
    assert(locked);
    current->state = eBlocked;
    yield_pending = true;
}

bool chronos_kernel_take_abort(void)
{
    return false;
}

bool chronos_kernel_wake(TaskHandle_t task)
{
    assert(locked);
    if (task->state != eBlocked) {
        return false;
    }
    task->state = eReady;
    return true;
}

void chronos_kernel_preempt(void)
{
    yield_pending = true;
}

bool chronos_kernel_is_suspended(TaskHandle_t task)
{
    return task->state == eSuspended;
}

TaskHandle_t xTaskCreateStaticPinnedToCore(TaskFunction_t function, const char *name, uint32_t depth, void *arg,
                                           UBaseType_t priority, StackType_t *stack, StaticTask_t *tcb, BaseType_t core)
{
    (void)name, (void)depth, (void)stack, (void)core;
    assert(task_count < MAX_TASKS);
    *tcb = (StaticTask_t){.function = function, .arg = arg, .priority = priority, .state = eReady};
    pthread_cond_init(&tcb->turn, NULL);
    pthread_create(&tcb->thread, NULL, run_thread, tcb);
    return tasks[task_count++] = tcb;
}

void vTaskDelete(TaskHandle_t task)
{
    assert(task == NULL);
    chronos_kernel_lock();
    chronos_on_task_delete(current);
    current->state = eDeleted;
    yield_pending = true;
    chronos_kernel_unlock();
}

void prvTaskPriorityRaise(prvTaskSavedPriority_t *saved, UBaseType_t priority)
{
    *saved = current->priority;
    current->priority = priority;
}

void prvTaskPriorityRestore(prvTaskSavedPriority_t *saved)
{
    current->priority = *saved;
    if (!locked) {
        sim_yield();
    }
}

eTaskState eTaskGetState(TaskHandle_t task)
{
    return task->state;
}

TaskHandle_t xTaskGetCurrentTaskHandle(void)
{
    return current;
}

TickType_t xTaskGetTickCount(void)
{
    return (TickType_t)(sim_now / 1000);
}

BaseType_t xTaskGetSchedulerState(void)
{
    return taskSCHEDULER_RUNNING;
}

bool xPortCanYield(void)
{
    return !locked;
}

EventGroupHandle_t xEventGroupCreateStatic(StaticEventGroup_t *storage)
{
    return storage;
}

uint32_t xEventGroupSetBits(EventGroupHandle_t group, uint32_t bits)
{
    return *group |= bits;
}

uint32_t xEventGroupWaitBits(EventGroupHandle_t group, uint32_t bits, BaseType_t clear, BaseType_t all, TickType_t timeout)
{
    (void)clear, (void)all, (void)timeout;
    assert(*group & bits); /* on one core the creator has finished before any task runs */
    return *group;
}

const char *esp_err_to_name(esp_err_t err)
{
    return err == ESP_OK ? "ESP_OK" : "an error";
}

void esp_system_abort(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    abort();
}
