package deadline

import (
	"slices"

	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/taskset"
)

// clearMisses marks the tasks whose bounds exceed their deadlines however well the cores are shared.
func clearMisses(tasks []schedule.Task, s rta.System, cores int) []bool {
	best := s
	if cores > 1 {
		best = atBest(s)
	}
	misses, overloaded := make([]bool, len(tasks)), overloadedPriority(s, cores)
	for i, bound := range best.Bounds()[:len(tasks)] {
		limit, task := tasks[i].Deadline*nanoseconds, s.Tasks[i]
		misses[i] = task.Priority <= overloaded && task.Core == rta.AnyCore || task.Cost+task.Blocking > min(limit, task.Period) ||
			best.Tasks[i].Cost > 0 && bound > limit && bound != rta.OutOfReach
	}
	if cores > 1 {
		for i, earliest := range earliestEnds(s)[:len(tasks)] {
			misses[i] = misses[i] || earliest > tasks[i].Deadline*nanoseconds
		}
	}
	for _, worker := range s.Workers {
		if cores > 1 && s.Tasks[worker[0]].Core == rta.AnyCore {
			for at, bound := range alone(s, worker).Bounds() {
				task := worker[at]
				misses[task] = misses[task] || bound > tasks[task].Deadline*nanoseconds && bound != rta.OutOfReach
			}
		}
	}
	return misses
}

// earliestEnds is for unpinned tasks that are all released together, on two cores that are never idle.
// A thread that comes last of its priority starts only when all but one of those ahead of it are done.
func earliestEnds(s rta.System) []rta.Time {
	threadOf, work := map[int]int{}, make([]rta.Time, len(s.Tasks))
	for _, worker := range s.Workers {
		for _, task := range worker {
			threadOf[task] = worker[0]
		}
	}
	thread := func(task int) int {
		if first, shared := threadOf[task]; shared {
			return first
		}
		return task
	}
	for i, task := range s.Tasks {
		if task.Core == rta.AnyCore {
			work[thread(i)] += task.Cost
		}
	}
	var total, longest [taskset.InterruptPriority + 1]rta.Time
	for i, task := range s.Tasks {
		for priority := range task.Priority + 1 {
			total[priority], longest[priority] = total[priority]+work[i], max(longest[priority], work[i])
		}
	}
	ends := make([]rta.Time, len(s.Tasks))
	for i, task := range s.Tasks {
		if ahead := total[task.Priority] - work[thread(i)]; task.Core == rta.AnyCore {
			ends[i] = (ahead-min(ahead, longest[task.Priority]))/2 + task.Cost
		}
	}
	return ends
}

// alone gives a worker a core to itself. It can never use more.
func alone(s rta.System, worker []int) rta.System {
	own := rta.System{Interrupts: s.Interrupts, Blocking: s.Blocking, Workers: make([][]int, 1)}
	for at, task := range worker {
		own.Tasks, own.Workers[0] = append(own.Tasks, s.Tasks[task]), append(own.Workers[0], at)
	}
	return own
}

// atBest takes the unpinned tasks to cost the pinned ones nothing.
func atBest(s rta.System) rta.System {
	s.Tasks = slices.Clone(s.Tasks)
	for i, task := range s.Tasks {
		if task.Core == rta.AnyCore {
			s.Tasks[i].Cost, s.Tasks[i].Blocking, s.Tasks[i].Core = 0, 0, 0
		}
	}
	return s
}

// overloadedPriority is the highest that, with those above it and the interrupts, needs more than all the cores. It may be 0.
func overloadedPriority(s rta.System, cores int) int {
	load := 0.0
	for _, interrupt := range s.Interrupts {
		load += float64(cores) * interrupt.Share()
	}
	for _, task := range slices.SortedStableFunc(slices.Values(s.Tasks), func(a, b rta.Task) int { return b.Priority - a.Priority }) {
		if load += task.Share(); load > float64(cores)+1e-9 {
			return task.Priority
		}
	}
	return 0
}
