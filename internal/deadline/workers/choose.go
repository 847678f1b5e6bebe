package workers

import (
	"cmp"
	"slices"
	"sort"

	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
)

// Choose returns the fewest workers for which every deadline is proved, or failing that ByPriority. If the
// set's limit is lower still, it merges more, whatever becomes of the deadlines.
func Choose(plan schedule.Schedule) []Worker {
	tasks := plan.Tasks
	workers := ByPriority(tasks)
	if len(workers) > len(Fewest(plan)) && !slices.ContainsFunc(tasks, func(task schedule.Task) bool { return task.WCET == 0 }) {
		s := costs.System(plan, costs.Margin)
		limits, deadlines := costs.Limits(plan), make([]rta.Time, len(tasks))
		for i, task := range tasks {
			deadlines[i] = task.Deadline * costs.Nanoseconds
		}
		proved := fewestProved(plan, s, limits)
		// Skipped releases are better than missed deadlines.
		if proved == nil && !slices.Equal(limits, deadlines) {
			proved = fewestProved(plan, s, deadlines)
		}
		if proved != nil {
			workers = proved
		}
	}
	if plan.Settings.Workers > 0 {
		var limited []Worker
		for _, ofCore := range split(workers, func(_, _ Worker) bool { return false }) {
			limited = append(limited, mergeDownTo(plan, ofCore, plan.Settings.Workers)...)
		}
		return limited
	}
	return workers
}

// rounds is how often a search is repeated with what the last one showed.
const rounds = 3

// fewestProved returns nil if no workers are proved.
//
// On one core, whether a worker's deadlines hold does not depend on how the other callbacks are shared out.
// On two it depends on their response times. So the search assumes some, and the whole analysis checks its result.
func fewestProved(plan schedule.Schedule, s rta.System, deadlines []rta.Time) []Worker {
	tasks := plan.Tasks
	// The search knows nothing of offsets, which may keep the callbacks out of each other's way.
	if fewest := Fewest(plan); slices.ContainsFunc(tasks, func(task schedule.Task) bool { return task.Offset != 0 }) && rta.AreWithin(Place(s, fewest).Bounds(), deadlines) {
		return fewest
	}
	search := search{prover: rta.NewProver(s), deadlines: deadlines, apart: Place(s, ByPriority(tasks)).Bounds()}
	search.assumed = slices.Clone(search.apart)
	bounds := search.apart
	for round := range rounds {
		for i, bound := range bounds {
			search.assumed[i] = max(search.assumed[i], bound)
		}
		for i, deadline := range search.deadlines {
			if search.assumed[i] = min(deadline, search.assumed[i]); round == rounds-1 {
				search.assumed[i] = deadline
			}
		}
		var workers []Worker
		for _, levels := range ranges(plan) {
			fewest := search.fewestFor(levels)
			if fewest == nil {
				return nil
			}
			workers = append(workers, fewest...)
		}
		bounds = Place(s, workers).Bounds()
		if rta.AreWithin(bounds, deadlines) {
			return workers
		}
	}
	return nil
}

type search struct {
	prover *rta.Prover
	// apart are the bounds under ByPriority.
	deadlines, apart, assumed []rta.Time
}

// fewestFor is a breadth-first search over the priorities at which a worker can begin. Making each worker
// as large as it can be would not do: a task may need a more urgent one in its worker, not preempting it.
func (s *search) fewestFor(levels []Worker) []Worker {
	// before holds, for each level that has been reached, the fewest workers for those above it.
	before := [][]Worker{nil}
	for from := 0; from < len(before) && len(before) <= len(levels); {
		reached := len(before)
		for first := reached - 1; first >= from && len(before) <= len(levels); first-- {
			for end := first + s.reach(levels[first:]); len(before) <= end; {
				before = append(before, append(slices.Clone(before[first]), merge(levels[first:len(before)])))
			}
		}
		from = reached
	}
	if len(before) <= len(levels) {
		return nil
	}
	return before[len(levels)]
}

// reach is how many levels can share a worker with the first. Dropping the last level never harms the rest.
func (s *search) reach(levels []Worker) int {
	fails := func(last int) bool { return !s.prover.Proves(merge(levels[:last+1]).Tasks, s.deadlines, s.assumed) }
	if !fails(len(levels) - 1) {
		return len(levels)
	}
	count := sort.Search(len(levels)-1, fails)
	if count == 0 && !slices.ContainsFunc(levels[0].Tasks, func(task int) bool { return s.apart[task] > s.deadlines[task] }) {
		return 1
	}
	return count
}

// mergeDownTo merges the neighbours that overtake the fewest tasks, and of those the ones whose shortest
// deadlines are most alike.
func mergeDownTo(plan schedule.Schedule, workers []Worker, most int) []Worker {
	tasks := plan.Tasks
	shortest := func(w Worker) float64 {
		return float64(tasks[slices.MinFunc(w.Tasks, func(a, b int) int { return cmp.Compare(tasks[a].Deadline, tasks[b].Deadline) })].Deadline)
	}
	for len(workers) > most {
		best, leastOvertaken, leastRatio := -1, 0, 0.0
		for i := range len(workers) - 1 {
			overtaken, ratio := len(Overtaken(plan, merge(workers[i:i+2]))), shortest(workers[i+1])/shortest(workers[i])
			if best < 0 || cmp.Or(overtaken-leastOvertaken, cmp.Compare(ratio, leastRatio)) < 0 {
				best, leastOvertaken, leastRatio = i, overtaken, ratio
			}
		}
		workers = slices.Replace(workers, best, best+2, merge(workers[best:best+2]))
	}
	return workers
}
