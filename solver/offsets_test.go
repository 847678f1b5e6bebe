package solver

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"chronosgen/internal/units"
)

// leastByEnumeration tries every assignment to the timers. It is nil if none is allowed.
func leastByEnumeration(periods, offsets []uint64, timers int, harmonic bool) (least *big.Rat) {
	timerOf := make([]int, len(periods))
	var assign func(task int)
	assign = func(task int) {
		if task < len(periods) {
			for timerOf[task] = range timers {
				clashes := false
				for other := range task {
					clashes = clashes || timerOf[other] == timerOf[task] && periods[other]%periods[task] != 0 && periods[task]%periods[other] != 0
				}
				if !harmonic || !clashes {
					assign(task + 1)
				}
			}
			return
		}
		ticks := make([]uint64, timers)
		for task, timer := range timerOf {
			ticks[timer] = units.GCD(ticks[timer], units.GCD(periods[task], offsets[task]))
		}
		if rate := perSecond(sumOfReciprocals(slices.DeleteFunc(ticks, func(tick uint64) bool { return tick == 0 }))); least == nil || rate.Cmp(least) < 0 {
			least = rate
		}
	}
	assign(0)
	return least
}

func checkTicksDivide(t *testing.T, mapping Mapping, periods, offsets []uint64) {
	t.Helper()
	served := 0
	for _, timer := range mapping.Timers {
		for _, task := range timer.Tasks {
			if served++; periods[task]%timer.Period != 0 || offsets[task]%timer.Period != 0 {
				t.Fatalf("%v from %v: task %d is on %+v", periods, offsets, task, timer)
			}
		}
	}
	if served != len(periods) {
		t.Fatalf("%v from %v: %+v", periods, offsets, mapping.Timers)
	}
}

func TestOffsetsAgreeWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 600 {
		var tasks []Task
		var periods, offsets []uint64
		for range 1 + random.IntN(6) {
			period := []uint64{12, 24, 36, 60, 72, 120, 360}[random.IntN(7)]
			tasks, periods = append(tasks, Task{Period: fraction(period, 1)}), append(periods, period)
			offsets = append(offsets, uint64(random.IntN(2)*random.IntN(100)))
		}
		timers, harmonic := 1+random.IntN(3), round%2 == 0
		got, mapping, err := SolveWithOffsets(tasks, offsets, timers, Options{Harmonic: harmonic})
		want := leastByEnumeration(periods, offsets, timers, harmonic)
		if want == nil && errors.As(err, new(*ChainsError)) {
			continue
		}
		if err != nil || !slices.Equal(got, periods) || !mapping.Optimal || len(mapping.Timers) > timers || mapping.InterruptsPerSecond().Cmp(want) != 0 {
			t.Fatalf("%v from %v on %d timers, harmonic %t: got %+v, %v, want %v", periods, offsets, timers, harmonic, mapping, err, want)
		}
		checkTicksDivide(t, mapping, periods, offsets)
	}
}

func TestAnOffsetKeepsItsPeriodAndItsPartners(t *testing.T) {
	loose := func(period uint64) Task { return Task{fraction(period, 1), big.NewRat(1, 20)} }
	tasks, offsets := []Task{loose(61_000), loose(61_000), loose(30_000), loose(120_000)}, []uint64{0, 30_500, 0, 0}
	for _, harmonic := range []bool{false, true} {
		periods, mapping, err := SolveWithOffsets(tasks, offsets, 1, Options{Harmonic: harmonic})
		if want := []uint64{61_000, 61_000, 30_500, 122_000}; err != nil || !slices.Equal(periods, want) {
			t.Fatalf("harmonic %t: got %v, %v, want %v", harmonic, periods, err, want)
		}
		checkTicksDivide(t, mapping, periods, offsets)
	}
}
