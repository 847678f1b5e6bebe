// Package deadline says whether a plan's tasks meet their deadlines, with the dispatcher's own cost.
package deadline

import (
	"slices"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/deadline/workers"
	"chronosgen/internal/variant"
	"chronosgen/internal/variant/direct"
	"chronosgen/taskset"
)

const nanoseconds = costs.Nanoseconds

// A Verdict is a task's, or the worst of a set's. They are in order, from good to bad.
type Verdict int

// The verdicts between Holds and Misses say why the answer is unknown.
const (
	Holds Verdict = iota
	// InDoubt is for a set whose bounds are within its deadlines as read, but which may mean something else.
	InDoubt
	// OutOfReach is for an analysis that stopped at its step limit.
	OutOfReach
	// Unpinned is for a bound beyond the deadline that may be far too high, since it assumes that
	// the second core does not help unpinned tasks.
	Unpinned
	// NoWCET is for a task that has none, or can be held up by one that has none.
	NoWCET
	// CannotRun is for a plan that generating would refuse.
	CannotRun
	// Misses is for a bound beyond the deadline, even if every missing WCET is zero.
	Misses
)

// A Task is the finding for one.
type Task struct {
	Verdict Verdict
	// Response is in microseconds. It is zero if no bound is known.
	Response uint64
}

// An Analysis has its tasks in file order.
type Analysis struct {
	Verdict Verdict
	Tasks   []Task
	// Doubt is the reason for the verdict InDoubt.
	Doubt string
}

// Analyse uses the safety margin, and gives no verdict on a plan that is refused.
func Analyse(plan *gen.Plan) Analysis {
	if plan.Check() != nil {
		return Analysis{Verdict: CannotRun, Tasks: slices.Repeat([]Task{{Verdict: CannotRun}}, len(plan.Set.Tasks))}
	}
	return AnalyseWithMargin(plan, costs.Margin)
}

// AnalyseWithMargin takes each instruction of the kernel and of Chronos to need so many cycles.
// The chip must have the cores that the plan names.
func AnalyseWithMargin(plan *gen.Plan, margin int) Analysis {
	target, _ := chip.Find(plan.Set.Settings.Target)
	s, tasks := system(plan, margin), plan.Set.Tasks
	bounds, reach := s.Bounds(), reachOfMissingWCETs(tasks, s.Tasks)
	misses := clearMisses(tasks, s, target.Cores)
	// Where a WCET is missing, only the jobs that are known count towards a miss, and no overhead.
	var bareMisses []bool
	if reach[rta.AnyCore] > 0 {
		bareMisses = clearMisses(tasks, system(plan, 0), target.Cores)
	}

	a := Analysis{Tasks: make([]Task, len(tasks))}
	for i, task := range tasks {
		finding, isKnown := &a.Tasks[i], s.Tasks[i].Priority > reach[s.Tasks[i].Core]
		if isKnown && bounds[i] < rta.OutOfReach {
			finding.Response = (bounds[i] + nanoseconds - 1) / nanoseconds
		}
		switch {
		case finding.Response > 0 && finding.Response <= task.Deadline:
		case isKnown && misses[i], !isKnown && bareMisses[i]:
			finding.Verdict = Misses
		case !isKnown:
			finding.Verdict = NoWCET
		case bounds[i] == rta.OutOfReach:
			finding.Verdict = OutOfReach
		default:
			finding.Verdict = Unpinned
		}
		a.Verdict = max(a.Verdict, finding.Verdict)
	}
	return a
}

func system(plan *gen.Plan, margin int) rta.System {
	s := costs.Plan{Set: plan.Set, Variant: variant.Named(plan.Variant), Timers: plan.Mapping.Timers, Grids: direct.Grids(plan.Periods(), plan.Set.Offsets())}.System(margin)
	return workers.Place(s, plan.Workers)
}

// clearMisses marks the tasks whose bounds exceed their deadlines however well the cores are shared.
func clearMisses(tasks []taskset.Task, s rta.System, cores int) []bool {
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

// reachOfMissingWCETs gives, by core, the highest priority whose bound depends on a WCET that is missing.
func reachOfMissingWCETs(tasks []taskset.Task, placed []rta.Task) map[int]int {
	reach := map[int]int{}
	for i, task := range tasks {
		if task.WCET == 0 {
			reach[rta.AnyCore] = max(reach[rta.AnyCore], placed[i].Priority)
			reach[placed[i].Core] = max(reach[placed[i].Core], placed[i].Priority)
		}
	}
	// An unpinned task that is held up on one core carries that over to the other.
	for _, task := range placed {
		if task.Core == rta.AnyCore && task.Priority <= reach[rta.AnyCore] {
			reach[0], reach[1] = max(reach[0], task.Priority), max(reach[1], task.Priority)
		}
	}
	return reach
}
