// Package rta bounds response times under preemptive fixed priorities, by the busy-window method of
// Lehoczky (RTSS 1990) with the release jitter of Tindell, Burns and Wellings (Real-Time Systems, 1994).
//
// Tasks of equal priority may run in any order, so each counts against the others in full.
package rta

import (
	"maps"
	"math"
	"math/bits"
	"slices"
)

// A Time is in any unit.
type Time = uint64

// These stand for a response that has no bound, and one whose bound was not found within the step limit.
const (
	Unbounded Time = math.MaxUint64 - iota
	OutOfReach
)

// AnyCore is the Core of a task that is not pinned.
const AnyCore = -1

// stepLimit counts terms of a demand, so that no result depends on the machine.
const stepLimit = 30_000_000

// horizon keeps every sum in 64 bits.
const horizon = 1 << 62

// A Load takes Cost once in each Period.
type Load struct{ Cost, Period Time }

// Share is the fraction of a core that the load takes.
func (l Load) Share() float64 { return float64(l.Cost) / float64(l.Period) }

// A Task is a Load with a priority, in which larger is more urgent.
type Task struct {
	Load
	Priority, Core int
	// Jitter is the longest that a release can go unnoticed.
	Jitter Time
	// Blocking is the longest that each job waits for less urgent tasks, on top of the system's.
	Blocking Time
}

// withWaiting takes the time that a job waits to be part of its work.
func (t Task) withWaiting() Task {
	t.Cost += t.Blocking
	return t
}

// A System is tasks, and what takes time from them on every core.
type System struct {
	Tasks      []Task
	Interrupts []Load
	// Blocking is the longest that a less urgent task can hold up a more urgent one.
	Blocking Time
	// Workers list tasks that share a thread, most urgent first. They have its priority and core, and no jitter.
	Workers [][]int
	// TwoCores matters only to workers, and to tasks that have a Blocking.
	TwoCores bool
}

// Bounds returns, for each task, the longest time from a release to the end of that job.
//
// While a job is pending, some core runs it or something at least as urgent. So the bound for one core
// that had all the work holds on two. A pinned task may have a better one, in which only its own core's
// tasks count, and the unpinned ones, which can come over at any time before their own bounds.
func (s System) Bounds() []Time {
	a := analysis{System: s, stepsLeft: stepLimit}
	return a.bounds()
}

func (a *analysis) bounds() []Time {
	s := a.System
	bounds := a.onCore(AnyCore, nil)
	a.tightenWorkers(bounds)
	merged := slices.Clone(bounds)
	for core := range 2 {
		if !slices.ContainsFunc(s.Tasks, func(task Task) bool { return task.Core == core }) {
			continue
		}
		for i, bound := range a.onCore(core, merged) {
			if s.Tasks[i].Core == core {
				bounds[i] = min(bounds[i], bound)
			}
		}
	}
	if !slices.Equal(bounds, merged) {
		a.tightenWorkers(bounds)
	}
	return bounds
}

type analysis struct {
	System
	stepsLeft int
}

type arrivals struct{ period, jitter Time }

type term struct {
	arrivals
	cost Time
}

// onCore bounds the tasks that are pinned to a core, or with AnyCore all tasks as if they shared one.
func (a *analysis) onCore(core int, jitters []Time) []Time {
	bounds := slices.Repeat([]Time{Unbounded}, len(a.Tasks))
	byPriority := map[int][]int{}
	for i, task := range a.Tasks {
		if core == AnyCore || task.Core == core || task.Core == AnyCore {
			byPriority[task.Priority] = append(byPriority[task.Priority], i)
		}
	}

	var demand demand
	for _, load := range a.Interrupts {
		demand.add(arrivals{period: load.Period}, load.Cost)
	}
	for _, priority := range slices.Backward(slices.Sorted(maps.Keys(byPriority))) {
		level := byPriority[priority]
		isBounded := func(i int) bool { return core == AnyCore || a.Tasks[i].Core == core }
		waits := slices.ContainsFunc(level, func(i int) bool { return isBounded(i) && a.Tasks[i].Blocking > 0 })
		above := demand
		if waits {
			above = demand.clone()
		}
		for _, i := range level {
			task := a.Tasks[i].withWaiting()
			if !isBounded(i) {
				if task = a.Tasks[i]; jitters[i] >= OutOfReach {
					return bounds
				}
				task.Jitter = jitters[i]
			}
			demand.add(arrivals{task.Period, task.Jitter}, task.Cost)
		}
		window := Unbounded
		if !demand.isOverload() {
			window = a.settle(demand.terms, noTask, a.Blocking, 1)
		}
		for _, i := range level {
			if isBounded(i) {
				bounds[i] = a.worstJob(demand.terms, a.Tasks[i].withWaiting(), window)
			}
		}
		if !waits {
			continue
		}

		// A job that waits takes no time from those below. But one that waits for the other core can do its
		// work as late as its bound allows (Chen et al., "Many suspensions, many problems", 2019).
		demand = above
		for _, i := range level {
			task := a.Tasks[i]
			switch {
			case !isBounded(i):
				task.Jitter = jitters[i]
			case a.TwoCores && bounds[i] >= OutOfReach:
				return bounds
			case a.TwoCores:
				task.Jitter = bounds[i] - task.Cost
			}
			demand.add(arrivals{task.Period, task.Jitter}, task.Cost)
		}
	}
	return bounds
}

// worstJob looks at each of a task's jobs in the busy window of its priority.
func (a *analysis) worstJob(terms []term, task Task, window Time) Time {
	if window >= OutOfReach {
		return window
	}
	// The first job may have been released before the window.
	longest := window + task.Jitter
	if longest <= task.Period {
		return longest
	}
	worst, end := Time(0), Time(1)
	for job := Time(0); job*task.Period < longest; job++ {
		if end = a.settle(terms, task, a.Blocking+(job+1)*task.Cost, end); end >= OutOfReach {
			return longest
		}
		worst = max(worst, end+task.Jitter-min(end+task.Jitter, job*task.Period))
	}
	return worst
}

var noTask = Task{Load: Load{Period: 1}}

// settle finds the first time, from `from` on, by which the work and the demand but for `except` are done.
func (a *analysis) settle(terms []term, except Task, work, from Time) Time {
	for time := from; ; {
		if a.stepsLeft -= len(terms); a.stepsLeft < 0 {
			return OutOfReach
		}
		total := work
		for _, t := range terms {
			high, cost := bits.Mul64(ceilDiv(time+t.jitter, t.period), t.cost)
			if total += cost; high != 0 || cost > horizon || total > horizon {
				return OutOfReach
			}
		}
		if total -= ceilDiv(time+except.Jitter, except.Period) * except.Cost; total <= time {
			return time
		}
		time = total
	}
}

func ceilDiv(a, b Time) Time { return (a + b - 1) / b }

// A demand is the work that arrives in a window, with one term for all that arrives alike.
type demand struct {
	terms   []term
	indexOf map[arrivals]int
}

func (d *demand) add(when arrivals, cost Time) {
	index, known := d.indexOf[when]
	if !known {
		if d.indexOf == nil {
			d.indexOf = map[arrivals]int{}
		}
		index, d.indexOf[when] = len(d.terms), len(d.terms)
		d.terms = append(d.terms, term{arrivals: when})
	}
	d.terms[index].cost = min(horizon, d.terms[index].cost+cost)
}

func (d *demand) clone() demand { return demand{slices.Clone(d.terms), maps.Clone(d.indexOf)} }

// isOverload leaves a load within rounding of 100% to the search, which ends one way or another.
func (d *demand) isOverload() bool {
	load := 0.0
	for _, t := range d.terms {
		load += float64(t.cost) / float64(t.period)
	}
	return load > 1+1e-9
}
