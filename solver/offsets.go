package solver

import (
	"cmp"
	"errors"
	"math/big"
	"slices"

	"chronosgen/internal/units"
)

// SolveWithOffsets is SolveWithin for tasks that are first released so many microseconds after the
// timers start. A timer's period divides its tasks' offsets too.
//
// A task with an offset keeps its period whatever its tolerance, and so does any other with the same
// period, since the time between their releases would drift.
func SolveWithOffsets(tasks []Task, offsets []uint64, timers int, options Options) ([]uint64, Mapping, error) {
	if len(offsets) != len(tasks) {
		return nil, Mapping{}, errors.New("solver: there must be one offset for each task")
	}
	if !slices.ContainsFunc(offsets, func(offset uint64) bool { return offset != 0 }) {
		return SolveWithin(tasks, timers, options)
	}
	windows, err := windowsOf(tasks)
	if err != nil {
		return nil, Mapping{}, err
	}
	stays := map[uint64]bool{}
	for i, w := range windows {
		stays[w.nominal] = stays[w.nominal] || offsets[i] != 0
	}
	tasks = slices.Clone(tasks)
	for i, w := range windows {
		if stays[w.nominal] {
			tasks[i].Tolerance = nil
		}
		if offsets[i] != 0 && !options.Harmonic {
			// To its timer, the task is one with this period and no offset.
			tasks[i].Period = fraction(units.GCD(w.nominal, offsets[i]), 1)
		}
	}

	periods, mapping, err := SolveWithin(tasks, timers, options)
	if err != nil {
		return nil, Mapping{}, err
	}
	moved := false
	for i, w := range windows {
		if offsets[i] != 0 {
			periods[i] = w.nominal
		}
		moved = moved || tasks[i].Tolerance != nil && w.shortest < w.longest
	}
	if options.Harmonic {
		mapping = chainsWithOffsets(periods, offsets, timers, mapping, moved)
	}
	return periods, mapping, nil
}

// A class is the tasks of one period that allow the same longest tick.
type class struct{ period, tick uint64 }

// offsetSearch is a branch and bound that puts each class, by rising period, at the end of some chain.
// A matching will not do, since every class of a chain can shorten its tick.
type offsetSearch struct {
	classes []class
	timers  int
	steps   *budget

	// chains have the period of their last class, and the tick of them all.
	chains  []class
	chainOf []int

	bestRate *big.Rat
	ceiling  float64
	best     []int
}

const offsetSteps = 200_000_000

// chainsWithOffsets improves on the best mapping that ignores the offsets, whose rate is a lower bound.
// Its search does not move periods, so it proves nothing if they could have moved.
func chainsWithOffsets(periods, offsets []uint64, timers int, ignoring Mapping, couldMove bool) Mapping {
	ticks, classes, timerOf := make([]uint64, len(periods)), make([]class, len(periods)), make([]uint64, len(periods))
	for i, period := range periods {
		ticks[i] = units.GCD(period, offsets[i])
		classes[i] = class{period, ticks[i]}
	}
	for i, timer := range ignoring.Timers {
		for _, task := range timer.Tasks {
			timerOf[task] = uint64(i)
		}
	}
	chosen := partition(ticks, func(task int) uint64 { return timerOf[task] })

	byPeriod := func(a, b class) int { return cmp.Or(cmp.Compare(a.period, b.period), cmp.Compare(a.tick, b.tick)) }
	s := offsetSearch{classes: slices.Compact(slices.SortedFunc(slices.Values(classes), byPeriod)), timers: timers, steps: &budget{limit: offsetSteps}}
	s.chainOf, s.bestRate = make([]int, len(s.classes)), rateOf(chosen)
	s.ceiling = units.Float(s.bestRate)
	s.extend(0)
	if s.best != nil {
		chosen = partition(ticks, func(task int) uint64 {
			at, _ := slices.BinarySearchFunc(s.classes, classes[task], byPeriod)
			return uint64(s.best[at])
		})
	}

	floor := new(big.Rat).Quo(ignoring.LowerBound, big.NewRat(units.Second, 1))
	if shortest := fraction(1, slices.Min(ticks)); !couldMove && shortest.Cmp(floor) > 0 {
		floor = shortest
	}
	if !couldMove && !s.steps.exhausted() || rateOf(chosen).Cmp(floor) <= 0 {
		floor = nil
	}
	return newMapping(chosen, floor)
}

func (s *offsetSearch) extend(next int) {
	s.steps.spend(divisionSteps * 4 * (1 + len(s.chains)))
	rate := 0.0
	for _, chain := range s.chains {
		rate += 1 / float64(chain.tick)
	}
	if s.steps.exhausted() || rate > float64(s.ceiling*slack) {
		return
	}
	if next == len(s.classes) {
		s.offer()
		return
	}

	c := s.classes[next]
	// A class that changes neither the end of a chain nor its tick cannot be placed better.
	if free := slices.IndexFunc(s.chains, func(chain class) bool { return chain.period == c.period && c.tick%chain.tick == 0 }); free >= 0 {
		s.chainOf[next] = free
		s.extend(next + 1)
		return
	}
	for i, chain := range s.chains {
		if c.period%chain.period == 0 {
			s.chains[i], s.chainOf[next] = class{c.period, units.GCD(chain.tick, c.tick)}, i
			s.extend(next + 1)
			s.chains[i] = chain
		}
	}
	if count := len(s.chains); count < s.timers {
		s.chains, s.chainOf[next] = append(s.chains, c), count
		s.extend(next + 1)
		s.chains = s.chains[:count]
	}
}

func (s *offsetSearch) offer() {
	s.steps.spend(fractionSteps*len(s.chains) + len(s.classes))
	ticks := make([]uint64, len(s.chains))
	for i, chain := range s.chains {
		ticks[i] = chain.tick
	}
	if rate := sumOfReciprocals(ticks); rate.Cmp(s.bestRate) < 0 {
		s.bestRate, s.ceiling, s.best = rate, units.Float(rate), slices.Clone(s.chainOf)
	}
}
