package taskset

import (
	"math/big"
	"slices"
)

const (
	lowestGiven  = 1
	highestGiven = 24
	// Assigned priorities stay above app_main's, and below ESP-IDF's network and timer tasks.
	lowestAssigned  = 2
	highestAssigned = 17
)

// An urgency orders the tasks whose priorities are assigned. A task with a rank from the file comes
// before any that has only its deadline.
type urgency struct {
	task   int
	ranked bool
	score  *big.Rat
}

func compareUrgency(a, b urgency) int {
	switch {
	case a.ranked == b.ranked:
		return a.score.Cmp(b.score)
	case a.ranked:
		return 1
	}
	return -1
}

func (p *parser) assignPriorities(tasks []Task, rows []row, mode string) {
	if mode == "" {
		return // the mode is in error, so the column has no meaning to check
	}
	var order []urgency
	var without []int
	for i, r := range rows {
		v, given := r.values["priority"]
		switch {
		case !given || mode == "deadline":
			without = append(without, i)
			// A min_period shortens the deadline, but changes no priority.
			score := new(big.Rat).SetUint64(tasks[i].Deadline)
			if !tasks[i].HasDeadline {
				score.SetUint64(tasks[i].Period)
			}
			order = append(order, urgency{task: i, score: score.Neg(score)})
		case mode == "given":
			tasks[i].Priority = p.givenPriority(v)
		default:
			order = append(order, urgency{task: i, ranked: true, score: p.rank(v, mode)})
		}
	}
	if len(without) > 0 && len(without) < len(tasks) {
		first := without[0]
		p.warnf(rows[first].at, "%d of %d tasks have no priority, such as %q; they get one by deadline, from %d up",
			len(without), len(tasks), tasks[first].Name, lowestAssigned)
	}
	p.spread(tasks, order)
}

// PrioritiseByDeadline gives the tasks the priorities that `priorities: deadline` would.
func (s *Set) PrioritiseByDeadline() {
	s.Settings.Priorities = "deadline"
	newParser("").assignPriorities(s.Tasks, make([]row, len(s.Tasks)), s.Settings.Priorities)
}

func (p *parser) givenPriority(v value) int {
	priority, ok := p.wholeNumber("priority", v, lowestGiven, highestGiven)
	if !ok {
		p.needsFlag("priorities", v.at, "priority %q is not a FreeRTOS priority from %d to %d", v.text, lowestGiven, highestGiven)
	}
	return priority
}

func (p *parser) rank(v value, mode string) *big.Rat {
	x, ok := p.number("priority", v, nil)
	if !ok {
		p.needsFlag("priorities", v.at, "priority %q is not a number", v.text)
		return new(big.Rat)
	}
	if mode == "smaller-first" {
		x.Neg(x)
	}
	return x
}

// spread gives each level of urgency a priority, merging neighbours if there are too many.
func (p *parser) spread(tasks []Task, order []urgency) {
	slices.SortFunc(order, compareUrgency)
	levels := slices.CompactFunc(slices.Clone(order), func(a, b urgency) bool { return compareUrgency(a, b) == 0 })

	const available = highestAssigned - lowestAssigned + 1
	if len(levels) > available {
		p.warnf(place{}, "%d levels of urgency share the %d priorities from %d to %d; to choose which, give each task a priority from %d to %d",
			len(levels), available, lowestAssigned, highestAssigned, lowestGiven, highestGiven)
	}
	for _, u := range order {
		level, _ := slices.BinarySearchFunc(levels, u, compareUrgency)
		tasks[u.task].Priority = lowestAssigned + level*available/max(available, len(levels))
	}
}
