package direct

import (
	"cmp"
	"math/big"
	"slices"
)

// A Grid is the release times Offset + k·Period, in microseconds. The period's numerator must fit 64 bits.
type Grid struct {
	Period *big.Rat
	Offset uint64
	// Owner is the id of the one task that has this grid, if its period can change. Such a group is a family by itself.
	Owner string
}

func compareGrids(a, b Grid) int {
	return cmp.Or(a.Period.Cmp(b.Period), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.Owner, b.Owner))
}

// distinct sorts by rising period.
func distinct(grids []Grid) []Grid {
	return slices.CompactFunc(slices.SortedFunc(slices.Values(grids), compareGrids), func(a, b Grid) bool { return compareGrids(a, b) == 0 })
}

// meetings returns the indices k at which a release of g is one of the other's too, once both have begun.
// They are a grid of their own. It is false if there are none.
func (g Grid) meetings(other Grid) (Grid, bool) {
	ratio := new(big.Rat).Quo(other.Period, g.Period)
	stride := ratio.Num()
	meetings := Grid{Period: new(big.Rat).SetInt(stride)}
	if g.Offset == other.Offset {
		return meetings, true
	}
	// Measured in the GCD of the periods, they are `stride` and the ratio's denominator, which are coprime.
	gap := new(big.Rat).Sub(new(big.Rat).SetUint64(other.Offset), new(big.Rat).SetUint64(g.Offset))
	if gap.Mul(gap, new(big.Rat).SetInt(ratio.Denom())).Quo(gap, g.Period); !gap.IsInt() {
		return Grid{}, false
	}
	first := new(big.Int).ModInverse(ratio.Denom(), stride)
	if first.Mul(first, gap.Num()).Mod(first, stride); !first.IsUint64() {
		return Grid{}, false // not in the life of a device
	}
	meetings.Offset = first.Uint64()
	return meetings, true
}

// A fraction is a period in lowest terms, for the loops over every pair of periods.
type fraction struct{ numerator, denominator uint64 }

func fractionOf(period *big.Rat) fraction {
	return fraction{period.Num().Uint64(), period.Denom().Uint64()}
}

func (a fraction) divides(b fraction) bool {
	return b.numerator%a.numerator == 0 && a.denominator%b.denominator == 0
}
