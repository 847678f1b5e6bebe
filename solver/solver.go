package solver

import (
	"cmp"
	"errors"
	"math/big"
	"slices"

	"chronosgen/internal/units"
)

// A Timer ticks at the greatest common divisor of its tasks' periods and offsets.
type Timer struct {
	// Period is in microseconds.
	Period uint64
	// Tasks are indexes into the periods given to the solver, rising.
	Tasks []int
}

// A Mapping puts each task on one timer.
type Mapping struct {
	// Timers are in order of rising period.
	Timers []Timer
	// Optimal is false if the search stopped at its step limit before it had proved the mapping best.
	Optimal bool
	// LowerBound is a number of interrupts a second that no mapping is below. If the mapping is
	// optimal, it equals InterruptsPerSecond.
	LowerBound *big.Rat
}

// newMapping takes a floor in interrupts a microsecond, or nil if the timers are proved the best.
func newMapping(timers []Timer, floor *big.Rat) Mapping {
	m := Mapping{Timers: timers, Optimal: floor == nil}
	m.LowerBound = m.InterruptsPerSecond()
	if floor != nil {
		if bound := perSecond(floor); bound.Cmp(m.LowerBound) < 0 {
			m.LowerBound = bound
		}
	}
	return m
}

// InterruptsPerSecond is the sum of the timers' rates.
func (m Mapping) InterruptsPerSecond() *big.Rat {
	return perSecond(rateOf(m.Timers))
}

func perSecond(perMicrosecond *big.Rat) *big.Rat {
	return new(big.Rat).Mul(perMicrosecond, big.NewRat(units.Second, 1))
}

// rateOf is in interrupts a microsecond, as is every rate inside this package.
func rateOf(timers []Timer) *big.Rat { return sumOfReciprocals(periodsOf(timers)) }

func periodsOf(timers []Timer) []uint64 {
	periods := make([]uint64, len(timers))
	for i, timer := range timers {
		periods[i] = timer.Period
	}
	return periods
}

func sumOfReciprocals(periods []uint64) *big.Rat {
	switch len(periods) {
	case 0:
		return new(big.Rat)
	case 1:
		return fraction(1, periods[0])
	}
	// Adding by halves keeps most of the fractions short.
	sum := sumOfReciprocals(periods[:len(periods)/2])
	return sum.Add(sum, sumOfReciprocals(periods[len(periods)/2:]))
}

func fraction(numerator, denominator uint64) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(numerator), new(big.Int).SetUint64(denominator))
}

func roundDown(x *big.Rat) *big.Int { return new(big.Int).Div(x.Num(), x.Denom()) }

func distinctPeriods(periods []uint64, timers int) ([]uint64, error) {
	switch {
	case len(periods) == 0:
		return nil, errors.New("solver: no periods")
	case slices.Contains(periods, 0):
		return nil, errors.New("solver: a period is zero")
	case timers < 1:
		return nil, errors.New("solver: no timers")
	}
	return slices.Compact(slices.Sorted(slices.Values(periods))), nil
}

// partition makes one timer for each key that keyOf gives some task.
func partition(periods []uint64, keyOf func(task int) uint64) []Timer {
	var timers []Timer
	indexOf := map[uint64]int{}
	for task, period := range periods {
		key := keyOf(task)
		index, seen := indexOf[key]
		if !seen {
			index = len(timers)
			indexOf[key] = index
			timers = append(timers, Timer{})
		}
		timers[index].Period = units.GCD(timers[index].Period, period)
		timers[index].Tasks = append(timers[index].Tasks, task)
	}
	slices.SortStableFunc(timers, func(a, b Timer) int { return cmp.Compare(a.Period, b.Period) })
	return timers
}
