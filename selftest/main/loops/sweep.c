#include "sweep.h"

#include "emulator.h"
#include "watch.h"

/* The second timer's interrupts fall alike in every round. */
#define ROUND (5 * MS)
/* The kernel's tick can spoil a round, but not two in a row. */
#define ROUNDS_A_STEP 2
#define FIRST_ROUND 4

static bool (*disturbance)(uint32_t step);
static volatile bool finished;

uint64_t sweep_overruns;

static void take_step(job_t job)
{
    if (job.release % ROUND == 3 * MS) {
        excuse_all(false);
        sweep_overruns = stats(FAST).overruns + stats(TWIN).overruns + stats(EAGER).overruns;
    } else if (job.release % ROUND == 0 && job.release >= FIRST_ROUND * ROUND && !finished) {
        excuse_all(true);
        finished = !disturbance((uint32_t)(job.release / ROUND - FIRST_ROUND) / ROUNDS_A_STEP);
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
