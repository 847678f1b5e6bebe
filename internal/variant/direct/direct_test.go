package direct

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomGrids has offsets in every other set.
func randomGrids(random *rand.Rand) []Grid {
	grids, offsets := make([]Grid, 1+random.IntN(12)), []uint64{1, 70}[random.IntN(2)]
	for i := range grids {
		// All divide 5040, and are whole numbers of sixths.
		for grids[i].Period == nil || !fractionOf(grids[i].Period).divides(fraction{5040, 1}) {
			grids[i] = Grid{Period: big.NewRat(1+random.Int64N(60), []int64{1, 1, 2, 3}[random.IntN(4)]), Offset: random.Uint64N(offsets)}
		}
	}
	return grids
}

func every(periods ...int64) (grids []Grid) {
	for _, period := range periods {
		grids = append(grids, Grid{Period: big.NewRat(period, 1)})
	}
	return grids
}

func TestRateAgreesWithCounting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 120 {
		grids, instants := randomGrids(random), map[int64]bool{}
		for _, grid := range grids {
			for sixths := int64(0); sixths < 6*5040; sixths += 6 * grid.Period.Num().Int64() / grid.Period.Denom().Int64() {
				instants[(sixths+6*int64(grid.Offset))%(6*5040)] = true
			}
		}
		want := big.NewRat(int64(len(instants))*1_000_000, 5040)
		if got, exact := Rate(grids); !exact || got.Cmp(want) != 0 {
			t.Fatalf("%v: got %v (exact: %t), want %v", grids, got, exact, want)
		}
		if got := sampledDensity(inWords(grids)) * 5040; math.Abs(got/float64(len(instants))-1) > 0.02 {
			t.Fatalf("%v: the sample gives %.1f instants, and there are %d", grids, got, len(instants))
		}
	}
}

func TestRateOfThePapersBases(t *testing.T) {
	got, exact := Rate(every(3000, 5000, 7000, 11000, 6000))
	if !exact || got.FloatString(1) != "584.4" {
		t.Errorf("got %s (exact: %t)", got.FloatString(1), exact)
	}
}

func TestManyUnrelatedPeriodsGetAnEstimate(t *testing.T) {
	var grids []Grid
	// Five seconds, long after the start: near it the multiples are still in step.
	released := make([]bool, 5_000_000)
	for period := 1000; period < 2000; period += 3 {
		grids = append(grids, every(int64(period))...)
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
	rate, exact := Rate(grids)
	if got, _ := rate.Float64(); exact || math.Abs(got/counted-1) > 0.02 {
		t.Errorf("got %.0f (exact: %t), and five seconds have %.0f each", got, exact, counted)
	}
}

func TestGroupsFormTreesOfMultiples(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		grids := append(randomGrids(random), every(1, 1<<40)...)
		groups := Groups(grids)
		if len(groups) != len(distinct(grids)) {
			t.Fatalf("%v: %d groups", grids, len(groups))
		}
		for at, parent := range groups {
			children := 0
			for i := at + 1; i <= at+parent.Descendants; i += 1 + groups[i].Descendants {
				child := groups[i]
				multiple := new(big.Rat).Mul(parent.Period, big.NewRat(int64(child.Ratio), 1))
				if children++; children > maxChildren || child.Offset != parent.Offset || multiple.Cmp(child.Period) != 0 || uint64(child.Span) != uint64(parent.Span)*uint64(child.Ratio) {
					t.Fatalf("%v: child %d of %+v is %+v", grids, children, parent, child)
				}
			}
		}
	}
}
