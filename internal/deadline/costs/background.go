package costs

import (
	"chronosgen/internal/deadline/rta"
	"chronosgen/taskset"
)

// addBackground charges each load an interrupt beside its own work, and a task also its switches.
func (plan Plan) addBackground(s *rta.System, interruptCost rta.Time) {
	for _, load := range plan.Set.Background {
		if !s.TwoCores {
			load.Core = rta.AnyCore
		}
		task := rta.Task{Load: rta.Load{Cost: load.WCET * Nanoseconds, Period: load.MinInterval * Nanoseconds}, Priority: load.Priority, Core: load.Core}
		if load.Priority != taskset.InterruptPriority {
			task.Cost += interruptCost + s.Blocking
		} else if task.Cost += interruptCost; plan.mayDelayReleases(load.Core) {
			s.Interrupts = append(s.Interrupts, task.Load)
			continue
		}
		s.Tasks = append(s.Tasks, task)
	}
}

// mayDelayReleases says whether an interrupt on a core can hold up the one that releases both cores' tasks.
func (plan Plan) mayDelayReleases(core int) bool {
	switch releasing := plan.Set.Settings.InterruptCore; {
	case core == rta.AnyCore:
		return true
	case plan.Variant.UsesKernelTick():
		return core == 0
	default:
		return releasing == nil || *releasing == core
	}
}
