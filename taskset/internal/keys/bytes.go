package keys

import (
	"math/big"
	"slices"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/source"
)

// Bytes takes a size in a range. A KB is 1,024 bytes, as it is to every stack's author.
func Bytes(n *int, low, high int64) Field {
	fits := func(q units.Quantity) bool {
		q = inBytes(q)
		return IsBytes(q.Unit) && isIntBetween(q.Value, low, high)
	}
	field := Integer(n, low, high)
	field.Read = func(r *Reader, noun string, v source.Value) {
		if !IsBytes(v.Unit) && !isKilobytes(v.Unit) {
			r.Errorf(v.At, "%s is in bytes, but its column says %q; give it in bytes, or rename the column to use the default", noun, v.Unit)
			return
		}
		switch quantity, ok := r.Quantity(noun, v, "", fits); {
		case ok && strings.HasPrefix(quantity.Unit, "word"):
			r.Habitf(v.At, "%s %q is in words, but ESP-IDF counts bytes; give it in bytes, four for each word", noun, v.Text)
		case !ok || !fits(quantity):
			r.Errorf(v.At, "%s %q must be a whole number from %d to %d, in bytes", noun, v.Text, low, high)
		default:
			*n = int(inBytes(quantity).Value.Num().Int64())
		}
	}
	return field
}

func inBytes(q units.Quantity) units.Quantity {
	if isKilobytes(q.Unit) {
		return units.Quantity{Value: new(big.Rat).Mul(q.Value, big.NewRat(1024, 1))}
	}
	return q
}

// IsBytes holds for no unit, too.
func IsBytes(unit string) bool {
	return slices.Contains([]string{"", "b", "byte", "bytes"}, strings.ToLower(unit))
}

func isKilobytes(unit string) bool {
	return slices.Contains([]string{"kb", "kib"}, strings.ToLower(unit))
}
