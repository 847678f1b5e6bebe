package rta

import (
	"cmp"
	"slices"

	"chronosgen/internal/units"
)

// A Grid is the instants at which a load can arrive. There are so many Releases in each Cycle, evenly spaced from
// Offset on, and each is rounded up by less than Rounding. All offsets count from one instant.
type Grid struct{ Cycle, Releases, Offset, Rounding Time }

// A start is the instants, a cycle apart, at which a busy window may begin. The zero start is any instant.
type start struct{ at, cycle Time }

// arrivalsOf has a load come as early as it can after any of those instants.
func (s start) arrivalsOf(load Load, jitter Time) arrivals {
	grid := load.Grid
	if grid.Cycle == 0 || s.cycle == 0 {
		return arrivals{period: load.Period, jitter: jitter}
	}
	jitter += grid.Rounding
	step := units.GCD(s.cycle, grid.Cycle)
	phase := ((grid.Offset+jitter)%step + step - s.at%step) * grid.Releases % step / grid.Releases
	return arrivals{load.Period, jitter, min(phase, load.Period-1)}
}

// offsetTerms is the most that one priority's windows may have between them.
const offsetTerms = 60_000

// mostSources is where it is not worth looking whether they merge into few enough.
const mostSources = 3000

const stepsForAGCD = 10

// tightenByOffsets tries each instant at which the longest window can begin. As in the analysis of static offsets by
// Palencia and González Harbour (RTSS 1998), that is a release on a grid after its full jitter, and
// whatever is on no grid arrives then too. If there are too many to try, the cases stay as they are.
func (a *analysis) tightenByOffsets(d *demand, tasks []int, cases []worstCase) {
	if d.count > mostSources || a.spareStepsLeft() < stepsForATask*d.count {
		return
	}
	a.withSpareSteps(func() {
		a.stepsLeft -= stepsForATask * d.count
		merged := mergeAlike(d.all())
		starts := startsOf(merged, offsetTerms/(len(merged)+len(tasks)))
		found, terms := make([]worstCase, len(tasks)), make([]term, len(merged))
		for _, from := range starts {
			for i, s := range merged {
				terms[i] = term{from.arrivalsOf(s.Load, s.jitter), s.Cost}
			}
			a.stepsLeft -= stepsForAGCD*len(terms) + len(tasks)
			window, canGain := a.settle(terms, noTerm, a.Blocking, 1), false
			for at, task := range tasks {
				if found[at].response < cases[at].response {
					if c := a.worstJob(terms, a.Tasks[task].withWaiting(), from, window); c.response > found[at].response {
						found[at] = c
					}
				}
				canGain = canGain || found[at].response < cases[at].response
			}
			if !canGain {
				return
			}
		}
		for at := range tasks {
			if len(starts) > 0 && found[at].response < cases[at].response {
				cases[at] = found[at]
			}
		}
	})
}

// mergeAlike has one source for all that arrive together. The least urgent come first, since their own
// releases are the likeliest to show that offsets gain them nothing.
func mergeAlike(sources []source) (merged []source) {
	indexOf := make(map[source]int, len(sources))
	for _, s := range slices.Backward(sources) {
		key := source{Load: Load{Period: s.Period, Grid: s.Grid}, jitter: s.jitter}
		if _, known := indexOf[key]; !known {
			indexOf[key], merged = len(merged), append(merged, key)
		}
		merged[indexOf[key]].Cost += s.Cost
	}
	return merged
}

// startsOf gives every release of a hyperperiod, which is exact. If those are more than `most`, it leaves
// the periods that would lengthen it out, and one start stands for several releases. It is nil if they are still too many.
func startsOf(sources []source, most int) []start {
	var grids []start
	for _, s := range sources {
		g := s.Grid
		if g.Releases > Time(most) {
			return nil
		}
		for release := range g.Releases {
			grids = append(grids, start{(g.Offset + s.jitter + g.Rounding + release*g.Cycle/g.Releases) % g.Cycle, g.Cycle})
		}
	}
	if grids = distinct(grids); len(grids) > most {
		return nil
	}
	// A grid is split into as many starts as it has different places in the frame.
	splits := func(grid start, frame Time) Time { return frame / units.GCD(frame, grid.cycle) }
	fits := func(frame Time) bool {
		count := Time(0)
		for _, grid := range grids {
			if count += min(splits(grid, frame), Time(most)+1); count > Time(most) || splits(grid, frame) > horizon/grid.cycle {
				return false
			}
		}
		return true
	}
	frame := Time(1)
	for _, grid := range slices.SortedFunc(slices.Values(grids), func(a, b start) int { return cmp.Compare(a.cycle, b.cycle) }) {
		if factor := grid.cycle / units.GCD(frame, grid.cycle); factor > 1 && factor <= horizon/frame && fits(frame*factor) {
			frame *= factor
		}
	}
	var starts []start
	for _, grid := range grids {
		count := splits(grid, frame)
		for release := range count {
			starts = append(starts, start{grid.at + release*grid.cycle, count * grid.cycle})
		}
	}
	return distinct(starts)
}

func distinct(starts []start) []start {
	isSeen := make(map[start]bool, len(starts))
	return slices.DeleteFunc(starts, func(s start) bool {
		was := isSeen[s]
		isSeen[s] = true
		return was
	})
}
