package direct

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func randomPeriods(random *rand.Rand) []*big.Rat {
	periods := make([]*big.Rat, 1+random.IntN(12))
	for i := range periods {
		// All divide 5040, and are whole numbers of sixths.
		for periods[i] == nil || !fractionOf(periods[i]).divides(fraction{5040, 1}) {
			periods[i] = big.NewRat(1+random.Int64N(60), []int64{1, 1, 2, 3}[random.IntN(4)])
		}
	}
	return periods
}

func TestRateAgreesWithCounting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		periods, instants := randomPeriods(random), map[int64]bool{}
		for _, period := range periods {
			for sixths := int64(0); sixths < 6*5040; sixths += 6 * period.Num().Int64() / period.Denom().Int64() {
				instants[sixths] = true
			}
		}
		want := big.NewRat(int64(len(instants))*1_000_000, 5040)
		if got, exact := Rate(periods); !exact || got.Cmp(want) != 0 {
			t.Fatalf("%v: got %v (exact: %t), want %v", periods, got, exact, want)
		}
		if got := sampledDensity(distinct(periods)) * 5040; math.Abs(got/float64(len(instants))-1) > 0.02 {
			t.Fatalf("%v: the sample gives %.1f instants, and there are %d", periods, got, len(instants))
		}
	}
}

func TestRateOfThePapersBases(t *testing.T) {
	got, exact := Rate([]*big.Rat{big.NewRat(3000, 1), big.NewRat(5000, 1), big.NewRat(7000, 1), big.NewRat(11000, 1), big.NewRat(6000, 1)})
	if !exact || got.FloatString(1) != "584.4" {
		t.Errorf("got %s (exact: %t)", got.FloatString(1), exact)
	}
}

func TestManyUnrelatedPeriodsGetAnEstimate(t *testing.T) {
	var periods []*big.Rat
	// Five seconds, long after the start: near it the multiples are still in step.
	released := make([]bool, 5_000_000)
	for period := 1000; period < 2000; period += 3 {
		periods = append(periods, big.NewRat(int64(period), 1))
		for at := period - 1_234_567_890_123%period; at < len(released); at += period {
			released[at] = true
		}
	}
	counted := 0.0
	for _, is := range released {
		if is {
			counted += 0.2
		}
	}
	rate, exact := Rate(periods)
	if got, _ := rate.Float64(); exact || math.Abs(got/counted-1) > 0.02 {
		t.Errorf("got %.0f (exact: %t), and five seconds have %.0f each", got, exact, counted)
	}
}

func TestGroupsFormTreesOfMultiples(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		periods := append(randomPeriods(random), big.NewRat(1, 1), big.NewRat(1<<40, 1))
		groups := Groups(periods)
		if len(groups) != len(distinct(periods)) {
			t.Fatalf("%v: %d groups", periods, len(groups))
		}
		for at, parent := range groups {
			children := 0
			for i := at + 1; i <= at+parent.Descendants; i += 1 + groups[i].Descendants {
				child := groups[i]
				multiple := new(big.Rat).Mul(parent.Period, big.NewRat(int64(child.Ratio), 1))
				if children++; children > maxChildren || multiple.Cmp(child.Period) != 0 || uint64(child.Span) != uint64(parent.Span)*uint64(child.Ratio) {
					t.Fatalf("%v: child %d of %+v is %+v", periods, children, parent, child)
				}
			}
		}
	}
}
