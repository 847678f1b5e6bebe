package report

import (
	"cmp"
	"math"
	"slices"

	"chronosgen/internal/deadline"
	"chronosgen/internal/gantt"
	"chronosgen/internal/units"
)

// A runner is one cause of a response, as jobs to be scheduled. Times are in microseconds.
type runner struct {
	lane gantt.Lane
	// worker is -1 if it has a thread of its own.
	worker int
	// The runner with the highest of these that has work goes first.
	priority, rankInWorker int
	each, interval         float64
	// unreleased is the work yet to arrive, from the next release on, and pending what has arrived.
	unreleased, nextRelease, pending float64
}

// worstCase draws who runs when while the tightest task takes its longest. It is false if there is nothing to draw.
//
// The analysis gives how much each cause takes, but no order. So this schedules just that work, from a common release.
func (r Report) worstCase() (task int, drawn figure, ok bool) {
	tasks := r.worstFirst(func(task int) bool { return r.response(task) > 0 || r.Deadlines.Tasks[task].Verdict == deadline.Misses })
	at := slices.IndexFunc(tasks, func(task int) bool { return r.loads[task].wcet > 0 && (r.response(task) > 0 || r.slack(task) < 0) })
	if at < 0 {
		return 0, figure{}, false
	}
	task = tasks[at]
	runners := r.runners(task)
	end, limit := runOnOneCore(runners), float64(r.Plan.Set.Tasks[task].Deadline)

	own := &runners[len(runners)-1].lane
	for i := range own.Bars {
		own.Bars[i].Kind = gantt.Subject
	}
	if own.Bars = slices.Insert(own.Bars, 0, gantt.Bar{To: end, Kind: gantt.Waiting}); end > limit {
		own.Bars = append(own.Bars, gantt.Bar{From: limit, To: end, Kind: gantt.Late})
	}

	drawn.Chart = gantt.Chart{Description: "Who runs when in the worst case", End: end * 1.05}
	// A deadline that is far off would squeeze all the rest into a corner.
	if limit < 4*end {
		drawn.Chart.End, drawn.Chart.Instants = max(end, limit)*1.05, []gantt.Instant{{Time: limit, Label: "deadline"}}
	} else {
		drawn.Caption = "The deadline is far to the right, at " + units.Time(uint64(limit)) + "."
	}
	for _, runner := range runners {
		drawn.Chart.Lanes = append(drawn.Chart.Lanes, runner.lane)
	}
	return task, drawn, true
}

// runners are most urgent first, and end with the task's own work. What has no jobs of its own comes just before that.
func (r Report) runners(task int) []runner {
	workers := workerOf(r.Plan)
	var runners []runner
	for _, cause := range r.causes(task, mostCauses) {
		time := float64(cause.Time)
		next := runner{lane: gantt.Lane{Label: printable(cause.Name), Note: units.Time(cause.Time)}, worker: -1, priority: -1, each: time, unreleased: time}
		if other, ok := r.loadBehind(cause); ok && other.wcet > 0 {
			// Jobs that are too many to tell apart are drawn several at a time.
			together := math.Ceil(time / float64(other.wcet) / gantt.MostMarks)
			next.priority, next.each, next.interval = other.priority, together*float64(other.wcet), together*other.interval
			if together == 1 {
				next.lane.Marks = []gantt.Marks{{Kind: gantt.Release}}
			}
			if worker, shares := workers[other.index]; shares && !other.isBackground && r.Plan.Workers != nil {
				next.worker, next.priority, next.rankInWorker = worker, r.Plan.Workers[worker].Priority, other.priority
			}
			// A less urgent callback of the same worker delays the task only if it has begun.
			if other.priority < r.loads[task].priority {
				next.rankInWorker = math.MaxInt
			}
		} else if cause.Kind == deadline.OwnWork {
			next.priority, next.lane.Marks = -2, []gantt.Marks{{Kind: gantt.Release}}
		}
		runners = append(runners, next)
	}
	slices.SortStableFunc(runners, func(a, b runner) int {
		return cmp.Or(cmp.Compare(b.priority, a.priority), cmp.Compare(b.rankInWorker, a.rankInWorker))
	})
	return runners
}

func (r *runner) release(now float64) {
	work := min(r.each, r.unreleased)
	r.pending, r.unreleased, r.nextRelease = r.pending+work, r.unreleased-work, now+r.interval
	if r.lane.Marks != nil {
		r.lane.Marks[0].Times = append(r.lane.Marks[0].Times, now)
	}
}

func (r *runner) run(from, to float64) {
	r.pending -= to - from
	if last := len(r.lane.Bars) - 1; last >= 0 && r.lane.Bars[last].To == from {
		r.lane.Bars[last].To = to
	} else {
		r.lane.Bars = append(r.lane.Bars, gantt.Bar{From: from, To: to, Kind: gantt.Other})
	}
}

// runOnOneCore fills in the runners' lanes, and returns the time at which the last is done.
func runOnOneCore(runners []runner) (now float64) {
	// begun has the runner that each worker is in the middle of.
	begun := map[int]int{}
	for last := len(runners) - 1; ; {
		next := -1
		for i := range runners {
			for runners[i].unreleased > 0 && runners[i].nextRelease <= now {
				runners[i].release(now)
			}
			if runners[i].unreleased > 0 && (next < 0 || runners[i].nextRelease < runners[next].nextRelease) {
				next = i
			}
		}
		at := slices.IndexFunc(runners, func(r runner) bool { return r.pending > 0 })
		if at < 0 {
			return now
		}
		if holder, isHeld := begun[runners[at].worker]; isHeld {
			at = holder
		}
		running := &runners[at]
		until := now + running.pending
		if next >= 0 {
			// A job that was itself held up can come sooner than a period after the one before.
			if at == last && until <= runners[next].nextRelease {
				runners[next].nextRelease = now
			}
			until = min(until, math.Ceil(runners[next].nextRelease))
		}
		if until > now {
			running.run(now, until)
		}
		if now = until; running.pending == 0 {
			delete(begun, running.worker)
		} else if running.worker >= 0 {
			begun[running.worker] = at
		}
	}
}
