package direct

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"chronosgen/internal/units"
)

// The limits are counts of steps, so that no result depends on the machine.
const (
	exactSteps  = 30_000
	sampleSteps = 2_000_000
)

// Rate is the number of distinct release instants a second, once every grid has begun. Where counting
// them is out of reach it is an estimate, from a sample of the releases.
func Rate(grids []Grid) (perSecond *big.Rat, exact bool) {
	var needed []Grid
	shorter := map[uint64][]fraction{}
	for _, grid := range distinct(grids) {
		if length := fractionOf(grid.Period); !slices.ContainsFunc(shorter[grid.Offset], func(other fraction) bool { return other.divides(length) }) {
			needed, shorter[grid.Offset] = append(needed, grid), append(shorter[grid.Offset], length)
		}
	}
	if len(needed)*len(needed) <= exactSteps {
		counter := counter{stepsLeft: exactSteps}
		if rate := counter.density(needed); counter.stepsLeft >= 0 {
			return rate.Mul(rate, big.NewRat(units.Second, 1)), true
		}
	}
	return new(big.Rat).SetFloat64(units.Second * sampledDensity(needed)), false
}

type counter struct{ stepsLeft int }

// density is that of the instants on any of the grids. Each grid adds those of its own that no earlier
// one has, and which those are is the same question about its meetings with them.
func (c *counter) density(grids []Grid) *big.Rat {
	sum, one := new(big.Rat), big.NewRat(1, 1)
	var earlier []Grid
	for _, grid := range grids {
		if c.stepsLeft -= 1 + len(earlier); c.stepsLeft < 0 {
			break
		}
		var taken []Grid
		for _, other := range earlier {
			if meetings, meets := grid.meetings(other); meets {
				taken = append(taken, meetings)
			}
		}
		if slices.ContainsFunc(taken, func(meetings Grid) bool { return meetings.Period.Cmp(one) == 0 }) {
			continue
		}
		share := new(big.Rat).Sub(one, c.density(distinct(taken)))
		sum.Add(sum, share.Quo(share, grid.Period))
		earlier = append(earlier, grid)
	}
	return sum
}

// sampledDensity draws releases, each grid in proportion to its rate, and counts each as one over
// the number of grids that share its instant.
func sampledDensity(grids []Grid) float64 {
	cumulative, total := make([]float64, len(grids)), 0.0
	for i, grid := range grids {
		total += 1 / units.Float(grid.Period)
		cumulative[i] = total
	}

	random := rand.New(rand.NewPCG(1, 1))
	samples, sum := min(20_000, max(100, sampleSteps/len(grids))), 0.0
	stridesOf := map[int][]stride{}
	for range samples {
		drawn, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		if stridesOf[drawn] == nil {
			stridesOf[drawn] = smallStrides(grids[drawn], grids)
		}
		index, sharers := random.Uint64(), 0
		for _, s := range stridesOf[drawn] {
			if index%s.length == s.first {
				sharers++
			}
		}
		sum += 1 / float64(sharers)
	}
	return total * sum / float64(samples)
}

// A stride is the meetings of two grids, in machine words.
type stride struct{ length, first uint64 }

// smallStrides leaves out those too long for a sample to meet.
func smallStrides(grid Grid, grids []Grid) []stride {
	var strides []stride
	period := fractionOf(grid.Period)
	for _, other := range grids {
		// Both fractions are in lowest terms, so a·b is the numerator of the ratio of the periods.
		a, b := other.Period.Num().Uint64(), period.denominator
		common := units.GCD(a, period.numerator)
		a, b = a/common, b/units.GCD(b, other.Period.Denom().Uint64())
		switch {
		case a > math.MaxUint32/b || other.Offset%common != grid.Offset%common:
		case other.Offset == grid.Offset:
			strides = append(strides, stride{length: a * b})
		default:
			meetings, _ := grid.meetings(other)
			strides = append(strides, stride{a * b, meetings.Offset})
		}
	}
	return strides
}
