#include "sweep.h"

/* The second timer's interrupts fall alike in every round. */
#define ROUND (5 * MS)
/* The kernel's tick can spoil a round, but not two in a row. */
#define ROUNDS_A_STEP 2
#define FIRST_ROUND 4

static bool (*disturbance)(uint32_t step);
static void (*accompaniment)(job_t job);
static volatile chronos_task_t disturber = FAST, last_disturber = FAST;
static volatile uint32_t first_round = FIRST_ROUND, open_round = UINT32_MAX;
static volatile bool is_sweeping = true, finished;

uint64_t sweep_overruns;

static void end_step(uint32_t round)
{
    excuse_all(false);
    open_round = UINT32_MAX;
    if (!is_sweeping && disturber != last_disturber) {
        disturber = last_disturber;
        first_round = round + 1;
        is_sweeping = true;
    }
    finished = !is_sweeping;
    sweep_overruns = stats(disturber).overruns + stats(TWIN).overruns + (TWO_CORES ? 0 : stats(EAGER).overruns);
}

static void take_step(job_t job)
{
    const uint32_t round = (uint32_t)(job.release / ROUND);
    /* Without FAST's job at 3 ms, the tasks would stay excused. */
    CHECK(round <= open_round || qemu_has(PENDING_INTERRUPTS_WAIT));
    if (job.release % ROUND == 3 * MS && job.task == FAST) {
        end_step(round);
    } else if (job.release % ROUND == 0 && round >= first_round && is_sweeping) {
        if (job.task == disturber) {
            excuse_all(true);
            open_round = round;
            is_sweeping = disturbance((round - first_round) / ROUNDS_A_STEP);
        } else if (accompaniment != NULL) {
            accompaniment(job);
        }
    }
}

void sweep(bool (*disturb)(uint32_t step))
{
    EACH_TASK(task) {
        scripts[task].quits = facts[task].period != 1 * MS;
    }
    disturbance = disturb;
    scripts[FAST].job = take_step;
    start();
    for (uint32_t jobs = 0; !finished; jobs = seen(FAST).jobs) {
        vTaskDelay(pdMS_TO_TICKS(500));
        CHECK(seen(FAST).jobs > jobs);
    }
    check_back_on_grid();
}

static void outrank_twin(void)
{
    vTaskPrioritySet(NULL, uxTaskPriorityGet(chronos_task_handle(FAST)) + 1);
}

void sweep_each_core(bool (*disturb)(uint32_t step), void (*meanwhile)(job_t job))
{
    if (TWO_CORES) {
        last_disturber = EAGER;
        accompaniment = meanwhile;
        scripts[EAGER].set_up = outrank_twin;
        scripts[EAGER].job = take_step;
    }
    sweep(disturb);
}
