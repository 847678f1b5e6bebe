package deadline

import (
	"slices"

	"chronosgen/internal/deadline/rta"
	"chronosgen/taskset"
)

// leastBounds are what the bounds would be at least, however well the cores were shared. The system's own may be nil.
func leastBounds(s rta.System, bounds []rta.Time, cores int) []rta.Time {
	best := s
	if cores > 1 && slices.ContainsFunc(s.Tasks, func(task rta.Task) bool { return task.Core == rta.AnyCore }) {
		best, bounds = atBest(s), nil
	}
	if bounds == nil {
		bounds = best.Bounds()
	}
	least, overloaded := make([]rta.Time, len(s.Tasks)), overloadedPriority(s, cores)
	raise := func(task int, bound rta.Time) {
		if bound != rta.OutOfReach {
			least[task] = max(least[task], bound)
		}
	}
	for i, task := range s.Tasks {
		if raise(i, max(task.Cost, s.Tail)-s.Tail+task.Blocking+task.Suspension); least[i] > task.Period || task.Priority <= overloaded && task.Core == rta.AnyCore {
			raise(i, rta.Unbounded)
		}
		if best.Tasks[i].Cost > 0 {
			raise(i, bounds[i])
		}
	}
	if cores == 1 {
		return least
	}
	for i, earliest := range earliestEnds(s) {
		raise(i, earliest)
	}
	for _, worker := range s.Workers {
		if s.Tasks[worker[0]].Core == rta.AnyCore {
			for at, bound := range alone(s, worker).Bounds() {
				raise(worker[at], bound)
			}
		}
	}
	return least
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
	own := rta.System{Interrupts: s.Interrupts, Blocking: s.Blocking, Tail: s.Tail, Workers: make([][]int, 1)}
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
			s.Tasks[i] = rta.Task{Load: rta.Load{Period: task.Period}, Priority: task.Priority}
		}
	}
	return s
}

// overloadedPriority is the highest that, with those above it and the interrupts, needs more than all the cores. It is -1 if none does.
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
	return -1
}
