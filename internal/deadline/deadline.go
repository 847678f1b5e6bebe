// Package deadline says whether a plan's tasks meet their deadlines, with the dispatcher's own cost.
package deadline

import (
	"slices"
	"sync"

	"chronosgen/gen"
	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/deadline/workers"
	"chronosgen/internal/schedule"
)

const nanoseconds = costs.Nanoseconds

// A Verdict is a task's, or the worst of a set's. They are in order, from good to bad.
type Verdict int

// The verdicts between Holds and Skips say why the answer is unknown.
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
	// Skips is for a bound within the deadline but beyond the period, of a task that does not catch up.
	Skips
	// Overloaded is for a set with an Overload in which no task is shown to miss.
	Overloaded
	// Misses is for a bound beyond the deadline, even if every missing WCET is zero.
	Misses
)

// Fails says that the answer is known, and is no.
func (v Verdict) Fails() bool { return v >= Skips }

// A Task is the finding for one.
type Task struct {
	Verdict Verdict
	// Response is in microseconds. It is zero if no bound is known.
	Response uint64

	causes func() []Cause
}

// An Analysis has its tasks in file order.
type Analysis struct {
	Verdict Verdict
	Tasks   []Task
	// Doubt is the reason for the verdict InDoubt.
	Doubt string
	// Overload is nil unless there is more work than CPU time.
	Overload *Overload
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
	resolved := plan.Schedule()
	s, tasks, cores := system(resolved, margin), resolved.Tasks, resolved.Chip.Cores
	result, reach := s.Analyse(), reachOfMissingWCETs(tasks, s.Tasks)
	// Where a WCET is missing, only the jobs that are known count towards a miss, and no overhead.
	least := sync.OnceValue(func() []rta.Time { return leastBounds(s, result.Bounds, cores) })
	bareLeast := sync.OnceValue(func() []rta.Time { return leastBounds(system(resolved, 0), nil, cores) })

	a := Analysis{Tasks: make([]Task, len(tasks)), Overload: LoadOf(resolved).overload()}
	if a.Overload != nil {
		a.Verdict = Overloaded
	}
	for i, task := range tasks {
		finding, bound := &a.Tasks[i], result.Bounds[i]
		highest, isMissing := reach[s.Tasks[i].Core]
		isKnown := !isMissing || s.Tasks[i].Priority > highest
		if isKnown && bound < rta.OutOfReach {
			finding.Response = (bound + nanoseconds - 1) / nanoseconds
		}
		switch deadline, limit := task.Deadline*nanoseconds, task.Limit()*nanoseconds; {
		case isKnown && bound <= limit:
		case isKnown && least()[i] > deadline, !isKnown && bareLeast()[i] > deadline:
			finding.Verdict = Misses
		case !isKnown:
			finding.Verdict = NoWCET
		case bound <= deadline:
			finding.Verdict = Skips
		case bound == rta.OutOfReach:
			finding.Verdict = OutOfReach
		default:
			finding.Verdict = Unpinned
		}
		if finding.Response > 0 || finding.Verdict == Misses || finding.Verdict == Unpinned {
			finding.causes = func() []Cause {
				return causesOf(resolved, len(s.Interrupts), i, result.Parts(i, task.Deadline*nanoseconds), finding.Response)
			}
		}
		a.Verdict = max(a.Verdict, finding.Verdict)
	}
	return a
}

func system(s schedule.Schedule, margin int) rta.System {
	return workers.Place(costs.System(s, margin), s.Workers)
}

// reachOfMissingWCETs gives, by core, the highest priority whose bound depends on a WCET that is missing. A core with none has no entry.
func reachOfMissingWCETs(tasks []schedule.Task, placed []rta.Task) map[int]int {
	reach := map[int]int{}
	for i, task := range tasks {
		if task.WCET == 0 {
			reach[rta.AnyCore] = max(reach[rta.AnyCore], placed[i].Priority)
			reach[placed[i].Core] = max(reach[placed[i].Core], placed[i].Priority)
		}
	}
	// An unpinned task that is held up on one core carries that over to the other.
	for _, task := range placed {
		if highest, isMissing := reach[rta.AnyCore]; isMissing && task.Core == rta.AnyCore && task.Priority <= highest {
			reach[0], reach[1] = max(reach[0], task.Priority), max(reach[1], task.Priority)
		}
	}
	return reach
}
