package direct

import (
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
	var needed []wordGrid
	shorter := map[uint64][]fraction{}
	for _, grid := range inWords(grids) {
		if !slices.ContainsFunc(shorter[grid.offset], func(other fraction) bool { return other.divides(grid.period) }) {
			needed, shorter[grid.offset] = append(needed, grid), append(shorter[grid.offset], grid.period)
		}
	}
	if len(needed)*len(needed) <= exactSteps {
		counter := counter{stepsLeft: exactSteps}
		if shares := counter.share(needed); counter.stepsLeft >= 0 {
			rate := density(shares)
			return rate.Mul(rate, big.NewRat(units.Second, 1)), true
		}
	}
	return new(big.Rat).SetFloat64(units.Second * sampledDensity(needed)), false
}

// inWords has the distinct grids, by rising period.
func inWords(grids []Grid) []wordGrid {
	words := make([]wordGrid, len(grids))
	for i, grid := range grids {
		words[i] = wordGrid{fractionOf(grid.Period), grid.Offset}
	}
	slices.SortFunc(words, compareWordGrids)
	return slices.Compact(words)
}

type counter struct{ stepsLeft int }

// A share is a grid's instants, but for those that earlier grids have taken.
type share struct {
	period fraction
	taken  []share
}

// share gives each grid the instants that no earlier one has. Which those are is the same question about its meetings with them.
func (c *counter) share(grids []wordGrid) (shares []share) {
	var earlier []wordGrid
	for _, grid := range grids {
		if c.stepsLeft -= 1 + len(earlier); c.stepsLeft < 0 {
			break
		}
		var taken []wordGrid
		for _, other := range earlier {
			if m, meets := grid.meetings(other); meets {
				taken = append(taken, m.grid())
			}
		}
		if slices.SortFunc(taken, compareWordGrids); len(taken) == 0 || taken[0].period.numerator > 1 {
			shares, earlier = append(shares, share{grid.period, c.share(slices.Compact(taken))}), append(earlier, grid)
		}
	}
	return shares
}

func density(shares []share) *big.Rat {
	sum := new(big.Rat)
	for _, s := range shares {
		own := new(big.Rat).Sub(big.NewRat(1, 1), density(s.taken))
		sum.Add(sum, own.Mul(own, new(big.Rat).SetFrac(new(big.Int).SetUint64(s.period.denominator), new(big.Int).SetUint64(s.period.numerator))))
	}
	return sum
}

// sampledDensity draws releases, each grid in proportion to its rate, and counts each as one over
// the number of grids that share its instant.
func sampledDensity(grids []wordGrid) float64 {
	cumulative, total := make([]float64, len(grids)), 0.0
	for i, grid := range grids {
		total += float64(grid.period.denominator) / float64(grid.period.numerator)
		cumulative[i] = total
	}

	random := rand.New(rand.NewPCG(1, 1))
	samples, sum := min(20_000, max(100, sampleSteps/len(grids))), 0.0
	indicesOf := make([][]uint64, len(grids))
	for range samples {
		drawn, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		indicesOf[drawn] = append(indicesOf[drawn], random.Uint64())
	}
	for drawn, indices := range indicesOf {
		sharers := make([]int, len(indices))
		for i := 0; i < len(grids) && len(indices) > 0; i++ {
			m, meets := grids[drawn].meetings(grids[i])
			for at := 0; meets && at < len(indices); at++ {
				if m.has(indices[at]) {
					sharers[at]++
				}
			}
		}
		for _, count := range sharers {
			sum += 1 / float64(count)
		}
	}
	return total * sum / float64(samples)
}
