package direct

import (
	"cmp"
	"math/bits"

	"chronosgen/internal/units"
)

// A wordGrid is a Grid in machine words, for the loops over every pair.
type wordGrid struct {
	period fraction
	offset uint64
}

func compareWordGrids(a, b wordGrid) int {
	return cmp.Or(a.period.compare(b.period), cmp.Compare(a.offset, b.offset))
}

// meetings are the indices k at which a release of one grid is one of another's too, once both have begun. They are
// those for which k·step and gap are equal, modulo length.
type meetings struct{ length, step, gap uint64 }

// meetings is false if there are none, or at most one in the life of a device.
func (g wordGrid) meetings(other wordGrid) (meetings, bool) {
	// Measured in the GCD of the periods, they are `step` and `length`, which are coprime.
	common, parts := units.GCD(g.period.numerator, other.period.numerator), units.GCD(g.period.denominator, other.period.denominator)
	overflow, length := bits.Mul64(other.period.numerator/common, g.period.denominator/parts)
	if overflow != 0 || length >= 1<<63 || other.offset%common != g.offset%common {
		return meetings{}, false
	}
	m := meetings{length: length}
	m.step = m.product(g.period.numerator/common, other.period.denominator/parts)
	m.gap = m.product(m.product(other.offset/common%length+length-g.offset/common%length, g.period.denominator/parts), other.period.denominator)
	return m, true
}

func (m meetings) product(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	if high == 0 {
		return low % m.length
	}
	return bits.Rem64(high, low, m.length)
}

func (m meetings) has(index uint64) bool { return m.product(index%m.length, m.step) == m.gap }

// grid divides by the step with the extended Euclidean algorithm.
func (m meetings) grid() wordGrid {
	inverse, next := int64(0), int64(1)
	for a, b := m.length, m.step; b != 0 && m.gap != 0; a, b = b, a%b {
		inverse, next = next, inverse-int64(a/b)*next
	}
	if inverse < 0 {
		inverse += int64(m.length)
	}
	return wordGrid{fraction{m.length, 1}, m.product(uint64(inverse), m.gap)}
}
