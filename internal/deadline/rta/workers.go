package rta

import (
	"iter"
	"slices"
)

// A Prover tries out workers or cores for a system, within one step limit for all its tries.
type Prover struct{ analysis }

// NewProver ignores the system's own workers.
func NewProver(s System) *Prover { return &Prover{analysis{System: s, stepsLeft: stepLimit}} }

// Proves reports whether the tasks meet their deadlines in one worker, at the priority of the first, if
// those outside it respond within the assumed times.
func (p *Prover) Proves(worker []int, deadlines, assumed []Time) bool {
	for task, bound := range p.inWorker(worker, assumed) {
		if bound > deadlines[task] {
			return false
		}
	}
	return true
}

// stepsForATask is about what it takes to enter one in a demand.
const stepsForATask = 50

// BoundsOf is Bounds, within what is left of the step limit.
func (p *Prover) BoundsOf(s System) []Time {
	p.System, p.stepsLeft = s, p.stepsLeft-stepsForATask*len(s.Tasks)
	return p.bounds()
}

// IsSpent says that the step limit has been reached.
func (p *Prover) IsSpent() bool { return p.stepsLeft < 0 }

// tightenWorkers goes from the most urgent down, since each worker's bounds are jitter to the next.
func (a *analysis) tightenWorkers(bounds []Time) {
	byUrgency := func(v, w []int) int { return a.Tasks[w[0]].Priority - a.Tasks[v[0]].Priority }
	for _, worker := range slices.SortedStableFunc(slices.Values(a.Workers), byUrgency) {
		for task, bound := range a.inWorker(worker, bounds) {
			bounds[task] = min(bounds[task], bound)
		}
	}
}

// preemptionOf is the work that can take a worker's core from it. It is false if that has no bound.
//
// A busy window begins as the worker starts a less urgent job. Nothing that outranks it on its own core is
// pending then. A task that shares time slices with it, or that can run beside it on the other core, may be,
// and so may one whose thread is blocked.
func (a *analysis) preemptionOf(worker []int, bounds []Time) (demand, bool) {
	var preemption demand
	for _, load := range a.Interrupts {
		preemption.add(arrivals{period: load.Period}, load.Cost)
	}
	head, isInside := a.Tasks[worker[0]], make([]bool, len(a.Tasks))
	for _, task := range worker {
		isInside[task] = true
	}
	waitsAt := map[int]bool{}
	for _, task := range a.Tasks {
		if task.Blocking > 0 {
			waitsAt[task.Priority] = true
		}
	}
	for i, task := range a.Tasks {
		bothPinned := task.Core != AnyCore && head.Core != AnyCore
		if isInside[i] || task.Priority < head.Priority || bothPinned && task.Core != head.Core {
			continue
		}
		if task.Priority == head.Priority || a.TwoCores && !bothPinned || waitsAt[task.Priority] {
			if bounds[i] >= OutOfReach {
				return demand{}, false
			}
			task.Jitter = bounds[i] - min(bounds[i], task.Cost)
		}
		preemption.add(arrivals{task.Period, task.Jitter}, task.Cost)
	}
	return preemption, true
}

// inWorker bounds a worker's tasks as Wang and Saksena (RTCSA 1999) bound those with a preemption threshold:
// a job starts after at most one less urgent job of its worker and all the more urgent ones, and from then on
// only what outranks the worker delays it. A job that is blocked holds up its whole worker.
func (a *analysis) inWorker(worker []int, bounds []Time) iter.Seq2[int, Time] {
	return func(yield func(int, Time) bool) {
		preemption, isBounded := a.preemptionOf(worker, bounds)
		w := workerWindow{analysis: a, preemption: preemption.terms, all: preemption.clone(), length: 1, firstStart: 1}
		if !isBounded {
			w.length = Unbounded
		}
		// A job that holds up another began at least one unit of time before that one's release.
		blocking := make([]Time, len(worker))
		for at := len(worker) - 1; at > 0; at-- {
			blocking[at-1] = max(blocking[at], max(a.Tasks[worker[at]].withWaiting().Cost, 1)-1)
		}
		for at, task := range worker {
			if at > 0 && blocking[at]+a.Tasks[worker[at-1]].Cost < blocking[at-1] {
				w.firstStart = 1
			}
			if !yield(task, w.add(a.Tasks[task].withWaiting(), a.Blocking+blocking[at])) {
				return
			}
		}
	}
}

// A workerWindow is the busy window of a worker's most urgent tasks.
type workerWindow struct {
	*analysis
	preemption []term
	// ahead is the worker's tasks so far, and all is those and the preemption.
	ahead, all demand
	// The next task's are no less than these, so its search begins there.
	length, firstStart Time
}

// add takes the next less urgent task, and returns its bound.
func (w *workerWindow) add(task Task, blocking Time) Time {
	defer w.ahead.add(arrivals{period: task.Period}, task.Cost)
	if w.all.add(arrivals{period: task.Period}, task.Cost); w.all.isOverload() {
		w.length = Unbounded
	}
	if w.length < OutOfReach {
		w.length = w.settle(w.all.terms, noTask, blocking, w.length)
	}
	if w.length >= OutOfReach {
		return w.length
	}
	worst, begun := Time(0), w.firstStart
	for job := Time(0); job*task.Period < w.length; job++ {
		// This is the end of the job's first unit of time, so that a release at its very start goes first.
		if begun = w.settle(w.all.terms, task, blocking+job*task.Cost+1, begun); begun >= OutOfReach {
			return w.length
		}
		if job == 0 {
			w.firstStart = begun
		}
		work := blocking + (job+1)*task.Cost
		for _, t := range w.ahead.terms {
			work += ceilDiv(begun, t.period) * t.cost
		}
		end := min(w.length, w.settle(w.preemption, noTask, work, begun))
		worst = max(worst, end-min(end, job*task.Period))
	}
	return worst
}
