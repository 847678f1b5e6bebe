/* The `harmonic` dispatcher. Each timer has a fixed array of tasks in which every period divides
 * the next, so the tasks due at a tick are always a run from its start. An offset spoils that, so
 * the tasks that have one come first, and are looked at on every tick. */
#include "chronos_tick.h"

#ifdef CHRONOS_HAS_OFFSETS
#define HAS_OFFSET(task) ((task)->job.place.has_offset)
#else
#define HAS_OFFSET(task) false
#endif

void IRAM_ATTR chronos_dispatcher_tick(unsigned timer, uint64_t previous, uint64_t tick)
{
    chronos_batch_t batch = chronos_kernel_begin_batch();
    for (chronos_record_t *const *slot = chronos_chains[timer]; *slot != NULL; slot++) {
        chronos_record_t *task = *slot;
        if (task->state != CHRONOS_WAITING) {
            continue;
        }
        if (task->job.place.release <= tick) {
            chronos_release_due(&batch, task, tick);
        } else if (!HAS_OFFSET(task) && task->job.place.release - task->job.place.period_us <= previous) {
            /* No multiple of this period has passed since the previous tick, so none of a longer
             * one has. Unlike tick % period, this needs no division and holds after a late tick. */
            break;
        }
    }
    chronos_kernel_end_batch(&batch);
}
