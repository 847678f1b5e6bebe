package costs

import (
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/taskset"
)

// addBackground charges each load an interrupt beside its own work, and a task also its switches.
func addBackground(s *rta.System, plan schedule.Schedule, interruptCost rta.Time) {
	for _, load := range plan.Background {
		task := rta.Task{Load: rta.Load{Cost: load.WCET * Nanoseconds, Period: load.MinInterval * Nanoseconds}, Priority: load.Priority, Core: load.Core}
		if load.Priority != taskset.InterruptPriority {
			task.Cost += interruptCost + s.Blocking
		} else if task.Cost += interruptCost; mayDelayReleases(plan, load.Core) {
			s.Interrupts = append(s.Interrupts, task.Load)
			continue
		}
		s.Tasks = append(s.Tasks, task)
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
