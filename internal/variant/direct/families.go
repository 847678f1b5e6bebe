// Package direct works out the tables and the interrupt rate of the direct variant.
package direct

import (
	"math/big"
	"slices"
)

// maxChildren bounds what the interrupt looks at for each group that it releases.
const maxChildren = 4

// A Group is the tasks of one period.
type Group struct {
	// Period is in microseconds.
	Period *big.Rat
	// Ratio is that of the period to its parent's, and Span to its family's head's. A head has 1 for both.
	Ratio, Span uint32
	// Descendants is how many of the groups after this one are below it.
	Descendants int

	children []*Group
	length   fraction
}

// IsHead reports whether the group begins a family.
func (g *Group) IsHead() bool { return g.Span == 1 }

// Groups arranges the distinct periods in trees, in which each period is a multiple of its parent's,
// and returns them with every group ahead of its descendants. Numerators must fit 64 bits.
func Groups(periods []*big.Rat) []*Group {
	var heads, open []*Group
	for _, period := range distinct(periods) {
		group := &Group{Period: period, Ratio: 1, Span: 1, length: fractionOf(period)}
		if at := group.adopt(open); at < 0 {
			heads = append(heads, group)
		} else if len(open[at].children) == maxChildren {
			open = slices.Delete(open, at, at+1)
		}
		open = append(open, group)
	}
	return flatten(nil, heads)
}

// Heads returns the periods of the groups that begin families. Every release instant is one of theirs.
func Heads(periods []*big.Rat) []*big.Rat {
	var heads []*big.Rat
	for _, group := range Groups(periods) {
		if group.IsHead() {
			heads = append(heads, group.Period)
		}
	}
	return heads
}

// adopt makes the group a child of the slowest candidate that divides it, which is then looked at
// least often. It returns that candidate's index, or -1.
func (g *Group) adopt(candidates []*Group) int {
	for at, parent := range slices.Backward(candidates) {
		if !parent.length.divides(g.length) {
			continue
		}
		ratio := new(big.Rat).Quo(g.Period, parent.Period).Num()
		if span := new(big.Int).Mul(ratio, big.NewInt(int64(parent.Span))); span.BitLen() <= 32 {
			g.Ratio, g.Span = uint32(ratio.Uint64()), uint32(span.Uint64())
			parent.children = append(parent.children, g)
			return at
		}
	}
	return -1
}

func flatten(table, groups []*Group) []*Group {
	for _, group := range groups {
		before := len(table)
		table = flatten(append(table, group), group.children)
		group.Descendants = len(table) - before - 1
	}
	return table
}

func distinct(periods []*big.Rat) []*big.Rat {
	sorted := slices.SortedFunc(slices.Values(periods), (*big.Rat).Cmp)
	return slices.CompactFunc(sorted, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
}

// A fraction is a period in lowest terms, for the loops over every pair of periods.
type fraction struct{ numerator, denominator uint64 }

func fractionOf(period *big.Rat) fraction {
	return fraction{period.Num().Uint64(), period.Denom().Uint64()}
}

func (a fraction) divides(b fraction) bool {
	return b.numerator%a.numerator == 0 && a.denominator%b.denominator == 0
}
