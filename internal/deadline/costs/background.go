package costs

import (
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/taskset"
)

// addBackground charges each load an interrupt beside its own work, and a task also its switches. Each load gets
// one interrupt and one task, in the file's order, of which either may cost nothing.
func addBackground(s *rta.System, plan schedule.Schedule, interruptCost, jobCost rta.Time) {
	for _, load := range plan.Background {
		work := rta.Load{Cost: load.WCET * Nanoseconds, Period: load.MinInterval * Nanoseconds}
		interrupt, task := rta.Load{Period: work.Period}, rta.Task{Load: work, Priority: load.Priority, Core: load.Core}
		switch {
		case load.Priority != taskset.InterruptPriority:
			// The file does not say which core takes the interrupt that wakes it.
			interrupt.Cost, task.Cost = interruptCost, work.Cost+jobCost
		case mayDelayReleases(plan, load.Core):
			interrupt.Cost, task.Cost = work.Cost+interruptCost, 0
		default:
			task.Cost += interruptCost
		}
		s.Interrupts, s.Tasks = append(s.Interrupts, interrupt), append(s.Tasks, task)
	}
}

// mayDelayReleases says whether an interrupt on a core can hold up the one that releases both cores' tasks.
func mayDelayReleases(plan schedule.Schedule, core int) bool {
	switch releasing := plan.Settings.InterruptCore; {
	case core == rta.AnyCore:
		return true
	case plan.Variant.UsesKernelTick():
		return core == 0
	default:
		return releasing == nil || *releasing == core
	}
}
