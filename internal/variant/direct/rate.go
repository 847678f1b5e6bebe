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

// Rate is the number of distinct release instants a second, for periods in microseconds. Where
// counting them is out of reach it is an estimate, from a sample of the releases.
func Rate(periods []*big.Rat) (perSecond *big.Rat, exact bool) {
	var needed []*big.Rat
	var shorter []fraction
	for _, period := range distinct(periods) {
		if length := fractionOf(period); !slices.ContainsFunc(shorter, func(other fraction) bool { return other.divides(length) }) {
			needed, shorter = append(needed, period), append(shorter, length)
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

// stride is how many periods a lie between two instants that are multiples of b too.
func stride(a, b *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Rat).Quo(b, a).Num()) }

type counter struct{ stepsLeft int }

// density is that of the multiples of any of the periods. Each period adds those of its multiples that
// no earlier one has, and which those are is the same question about its strides.
func (c *counter) density(periods []*big.Rat) *big.Rat {
	sum, one := new(big.Rat), big.NewRat(1, 1)
	var earlier []*big.Rat
	for _, period := range periods {
		if c.stepsLeft -= 1 + len(earlier); c.stepsLeft < 0 {
			break
		}
		strides, shared := make([]*big.Rat, len(earlier)), false
		for i, other := range earlier {
			strides[i] = stride(period, other)
			shared = shared || strides[i].Cmp(one) == 0
		}
		if shared {
			continue
		}
		share := new(big.Rat).Sub(one, c.density(distinct(strides)))
		sum.Add(sum, share.Quo(share, period))
		earlier = append(earlier, period)
	}
	return sum
}

// sampledDensity draws releases, each period in proportion to its rate, and counts each as one over
// the number of periods that share its instant.
func sampledDensity(periods []*big.Rat) float64 {
	cumulative, total := make([]float64, len(periods)), 0.0
	for i, period := range periods {
		length, _ := period.Float64()
		total += 1 / length
		cumulative[i] = total
	}

	random := rand.New(rand.NewPCG(1, 1))
	samples, sum := min(20_000, max(100, sampleSteps/len(periods))), 0.0
	stridesOf := map[int][]uint64{}
	for range samples {
		drawn, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		if stridesOf[drawn] == nil {
			stridesOf[drawn] = smallStrides(periods[drawn], periods)
		}
		index, sharers := random.Uint64(), 0
		for _, stride := range stridesOf[drawn] {
			if index%stride == 0 {
				sharers++
			}
		}
		sum += 1 / float64(sharers)
	}
	return total * sum / float64(samples)
}

// smallStrides leaves out those too long for a sample to meet.
func smallStrides(period *big.Rat, periods []*big.Rat) []uint64 {
	var strides []uint64
	for _, other := range periods {
		// Both fractions are in lowest terms, so this is the numerator of other/period.
		a, b := other.Num().Uint64(), period.Denom().Uint64()
		a, b = a/units.GCD(a, period.Num().Uint64()), b/units.GCD(b, other.Denom().Uint64())
		if a <= math.MaxUint32/b {
			strides = append(strides, a*b)
		}
	}
	return strides
}
