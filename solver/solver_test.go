package solver

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/divisors"
	"chronosgen/internal/lab/testenv"
)

func isChain(periods []uint64) bool {
	periods = slices.Sorted(slices.Values(periods))
	for i := 1; i < len(periods); i++ {
		if periods[i]%periods[i-1] != 0 {
			return false
		}
	}
	return true
}

func checkValid(t *testing.T, m Mapping, periods []uint64, timers int, harmonic bool) {
	t.Helper()
	if len(m.Timers) > timers {
		t.Fatalf("%v: %d timers, at most %d allowed", periods, len(m.Timers), timers)
	}
	placed := make([]int, len(periods))
	for _, timer := range m.Timers {
		var own []uint64
		for _, task := range timer.Tasks {
			placed[task]++
			own = append(own, periods[task])
		}
		if timer.Period != divisors.Greatest(own) || (harmonic && !isChain(own)) {
			t.Fatalf("%v: timer %d holds %v", periods, timer.Period, own)
		}
	}
	if order := m.LowerBound.Cmp(m.InterruptsPerSecond()); m.LowerBound.Sign() <= 0 || order > 0 || (order < 0 && m.Optimal) {
		t.Fatalf("%v: rate %v, optimal %t, lower bound %v", periods, m.InterruptsPerSecond(), m.Optimal, m.LowerBound)
	}
	if slices.Min(placed) != 1 || slices.Max(placed) != 1 {
		t.Fatalf("%v: times each task is placed: %v", periods, placed)
	}
}

// enumerate tries every partition. It returns the lowest rate, or nil if there is none, and the
// fewest timers that reach it.
func enumerate(periods []uint64, timers int, harmonic bool) (best *big.Rat, fewest int) {
	var visit func(next int, groups [][]uint64)
	visit = func(next int, groups [][]uint64) {
		if next == len(periods) {
			total := new(big.Rat)
			for _, group := range groups {
				if harmonic && !isChain(group) {
					return
				}
				total.Add(total, big.NewRat(1_000_000, int64(divisors.Greatest(group))))
			}
			if best == nil || total.Cmp(best) < 0 || (total.Cmp(best) == 0 && len(groups) < fewest) {
				best, fewest = total, len(groups)
			}
			return
		}
		for i, group := range groups {
			groups[i] = append(group, periods[next])
			visit(next+1, groups)
			groups[i] = group
		}
		if len(groups) < timers {
			visit(next+1, append(slices.Clip(groups), []uint64{periods[next]}))
		}
	}
	visit(0, nil)
	return best, fewest
}

func randomPeriods(random *rand.Rand) []uint64 {
	factors := []uint64{2, 2, 2, 3, 3, 5, 5, 7, 11, 13}
	periods := make([]uint64, 1+random.IntN(7))
	for i := range periods {
		periods[i] = 100
		for range 1 + random.IntN(4) {
			periods[i] *= factors[random.IntN(len(factors))]
		}
	}
	return periods
}

func solverFor(harmonic bool) func([]uint64, int) (Mapping, error) {
	if harmonic {
		return SolveHarmonic
	}
	return Solve
}

func TestAgainstEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 3000 {
		periods, timers, harmonic := randomPeriods(random), 1+random.IntN(5), round%2 == 0
		want, fewest := enumerate(periods, timers, harmonic)
		got, err := solverFor(harmonic)(periods, timers)

		if want == nil {
			var chains *ChainsError
			if !errors.As(err, &chains) {
				t.Fatalf("%v on %d timers: got %v, %v; want a ChainsError", periods, timers, got, err)
			}
			enough, _ := enumerate(periods, len(chains.Chains), true)
			tooFew, _ := enumerate(periods, len(chains.Chains)-1, true)
			if enough == nil || tooFew != nil {
				t.Fatalf("%v: %d is not the fewest chains", periods, len(chains.Chains))
			}
			continue
		}
		if err != nil {
			t.Fatalf("%v on %d timers: %v", periods, timers, err)
		}
		checkValid(t, got, periods, timers, harmonic)
		if got.InterruptsPerSecond().Cmp(want) != 0 || len(got.Timers) != fewest || !got.Optimal {
			t.Fatalf("%v on %d timers, harmonic %t: got %+v; want %v a second on %d", periods, timers, harmonic, got, want, fewest)
		}
	}
}

func TestTaskOrderDoesNotMatter(t *testing.T) {
	timerOf := func(periods []uint64, harmonic bool) map[uint64]uint64 {
		m, err := solverFor(harmonic)(periods, len(periods))
		if err != nil {
			t.Fatal(err)
		}
		result := map[uint64]uint64{}
		for _, timer := range m.Timers {
			for _, task := range timer.Tasks {
				result[periods[task]] = timer.Period
			}
		}
		return result
	}
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 500 {
		periods := randomPeriods(random)
		want := timerOf(periods, round%2 == 0)
		random.Shuffle(len(periods), func(i, j int) { periods[i], periods[j] = periods[j], periods[i] })
		if diff := cmp.Diff(want, timerOf(periods, round%2 == 0)); diff != "" {
			t.Fatalf("%v: %s", periods, diff)
		}
	}
}

func TestOneTimerCanBeatThree(t *testing.T) {
	got, err := Solve([]uint64{2000, 3000, 5000}, 3)
	if err != nil || !slices.Equal(periodsOf(got.Timers), []uint64{1000}) {
		t.Errorf("got %v, %v", periodsOf(got.Timers), err)
	}
}

// 1/42 + 1/308 + 1/385 equals 1/77 + 1/84 + 1/210, and floating point says otherwise at some scales.
func TestATieIsBrokenTheSameWayAtEveryScale(t *testing.T) {
	for k := uint64(1); k <= 200; k++ {
		got, err := Solve([]uint64{84 * k, 210 * k, 308 * k, 385 * k}, 3)
		if err != nil || !slices.Equal(periodsOf(got.Timers), []uint64{77 * k, 84 * k, 210 * k}) {
			t.Fatalf("scale %d: got %v, %v", k, periodsOf(got.Timers), err)
		}
	}
}

// smoothPeriods are products of small primes, which can share timers in many ways.
func smoothPeriods(random *rand.Rand, count int) []uint64 {
	primes := []uint64{3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37}
	periods := make([]uint64, count)
	for i := range periods {
		for periods[i] = 50; periods[i] < 150_000; {
			periods[i] *= primes[random.IntN(len(primes))]
		}
	}
	return periods
}

// exhaustiveCover tries every divisor for each period that is still unserved. It returns the timer
// periods that Solve documents.
func exhaustiveCover(periods []uint64, timers int) (best []uint64) {
	var visit func(chosen []uint64, rate float64)
	bestRate := math.Inf(1)
	visit = func(chosen []uint64, rate float64) {
		next := slices.IndexFunc(periods, func(period uint64) bool {
			return !slices.ContainsFunc(chosen, func(timer uint64) bool { return period%timer == 0 })
		})
		switch {
		case rate > bestRate*1.0001:
		case next < 0:
			cover := slices.Sorted(slices.Values(chosen))
			order := sumOfReciprocals(cover).Cmp(sumOfReciprocals(best))
			if best == nil || order < 0 || (order == 0 && (len(cover) < len(best) || (len(cover) == len(best) && slices.Compare(cover, best) > 0))) {
				best, bestRate = cover, rate
			}
		case len(chosen) < timers:
			for _, divisor := range divisors.Of(periods[next]) {
				visit(append(chosen, divisor), rate+1/float64(divisor))
			}
		}
	}
	visit(nil, 0)
	return best
}

// These sets are large enough that the search bounds, fixes and branches.
func TestAgainstExhaustiveCover(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 60 {
		periods, timers := smoothPeriods(random, 8+random.IntN(10)), 3+random.IntN(4)
		for i := range periods {
			periods[i] /= 50
		}
		got, err := Solve(periods, timers)
		if want := exhaustiveCover(periods, timers); err != nil || !got.Optimal || !slices.Equal(periodsOf(got.Timers), want) {
			t.Fatalf("%v on %d timers: got %+v, %v; want %v", periods, timers, got, err, want)
		}
	}
}

func TestASearchCutShortBracketsTheOptimum(t *testing.T) {
	const timers = 16
	periods := smoothPeriods(rand.New(rand.NewPCG(7, 8)), 200)
	proved, err := Solve(periods, timers)
	if err != nil || !proved.Optimal {
		t.Fatalf("got optimal %t, %v", proved.Optimal, err)
	}
	optimum, bounds := proved.InterruptsPerSecond(), map[string]bool{}
	for limit := int64(1); ; limit += limit/2 + 1 {
		got, err := solve(periods, timers, &budget{limit: limit})
		if err != nil {
			t.Fatal(err)
		}
		checkValid(t, got, periods, timers, false)
		if got.LowerBound.Cmp(optimum) > 0 || got.InterruptsPerSecond().Cmp(optimum) < 0 {
			t.Fatalf("%d steps: %v to %v leaves out %v", limit, got.LowerBound, got.InterruptsPerSecond(), optimum)
		}
		if got.Optimal {
			break
		}
		bounds[got.LowerBound.String()] = true
	}
	if len(bounds) < 2 {
		t.Errorf("more steps never gave a better bound: %v", bounds)
	}
}

func TestPeriodsWithTooManyDivisorsStillGetAMapping(t *testing.T) {
	// Each has tens of thousands of divisors, and the last keeps them from having any in common.
	const composite = 32 * 27 * 25 * 49 * 11 * 13 * 17 * 19 * 23 * 29
	periods := []uint64{1_000_003}
	for factor := uint64(1001); len(periods) < 200; factor += 2 {
		periods = append(periods, composite*factor)
	}
	got, err := Solve(periods, 2)
	if err != nil || got.Optimal || len(got.Timers) != 2 {
		t.Fatalf("got %v, optimal %t, %v", periodsOf(got.Timers), got.Optimal, err)
	}
	checkValid(t, got, periods, 2, false)
}

func TestProgressRisesAndChangesNothing(t *testing.T) {
	const timers = 32
	periods := smoothPeriods(rand.New(rand.NewPCG(9, 10)), 500)
	var fractions []float64
	_, got, err := SolveWithin(tasksOf(periods, nil), timers, Options{Progress: func(f float64) { fractions = append(fractions, f) }})
	if err != nil || len(fractions) < 3 || len(fractions) > 101 || !slices.IsSorted(fractions) || fractions[0] == slices.Max(fractions) || slices.Max(fractions) > 1 {
		t.Fatalf("got %v, %v", fractions, err)
	}
	want, _ := Solve(periods, timers)
	if diff := cmp.Diff(want.Timers, got.Timers); diff != "" {
		t.Error(diff)
	}
}

func TestBadArguments(t *testing.T) {
	for _, harmonic := range []bool{false, true} {
		for _, c := range []struct {
			periods []uint64
			timers  int
		}{{nil, 1}, {[]uint64{5, 0}, 1}, {[]uint64{5}, 0}} {
			if _, err := solverFor(harmonic)(c.periods, c.timers); err == nil {
				t.Errorf("no error for %v on %d timers", c.periods, c.timers)
			}
		}
	}
}

func TestReferenceCases(t *testing.T) {
	for _, c := range testenv.MappingCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			got, err := solverFor(c.Harmonic())(c.Periods, c.Timers)
			if c.NeedsTimers > 0 {
				var chains *ChainsError
				if !errors.As(err, &chains) || len(chains.Chains) != c.NeedsTimers {
					t.Fatalf("got %v; want a need for %d timers", err, c.NeedsTimers)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			checkValid(t, got, c.Periods, c.Timers, c.Harmonic())
			if !got.Optimal || got.InterruptsPerSecond().Cmp(c.Rate) != 0 {
				t.Errorf("got %v a second, optimal %t; the optimum is %v", got.InterruptsPerSecond(), got.Optimal, c.Rate)
			}
		})
	}
}
