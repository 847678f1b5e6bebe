// Package units reads and prints times and rates, exactly.
package units

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

// Second is a second in microseconds, the time base.
const Second = 1_000_000

var (
	quantityPattern = regexp.MustCompile(`^([+-]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?0?[0-9]{1,2})?)\s*([\pL%]*)$`)

	microsecondsIn = map[string]*big.Rat{
		"ns": big.NewRat(1, 1000), "us": big.NewRat(1, 1), "µs": big.NewRat(1, 1), "μs": big.NewRat(1, 1),
		"ms": big.NewRat(1000, 1), "s": big.NewRat(Second, 1), "min": big.NewRat(60*Second, 1),
		"h": big.NewRat(3600*Second, 1), "d": big.NewRat(86400*Second, 1),
	}
	hertzIn = map[string]*big.Rat{"hz": big.NewRat(1, 1), "khz": big.NewRat(1000, 1)}

	symbolFor = map[string]string{
		"nsec": "ns", "nanosecond": "ns", "nanoseconds": "ns",
		"usec": "us", "µsec": "us", "μsec": "us", "microsecond": "us", "microseconds": "us",
		"msec": "ms", "millisecond": "ms", "milliseconds": "ms",
		"sec": "s", "secs": "s", "second": "s", "seconds": "s",
		"minute": "min", "minutes": "min", "hour": "h", "hours": "h", "day": "d", "days": "d",
		"hertz": "hz", "kilohertz": "khz",
	}
)

// A Quantity is a decimal number and the unit written after it, in lower case.
type Quantity struct {
	Value *big.Rat
	Unit  string
}

// Parse reads a quantity such as "2.5ms" or "1E-03 s". A number without a unit takes the given one.
func Parse(text, defaultUnit string) (Quantity, bool) {
	match := quantityPattern.FindStringSubmatch(text)
	if match == nil {
		return Quantity{}, false
	}
	value, ok := new(big.Rat).SetString(match[1])
	if match[2] != "" {
		defaultUnit = match[2]
	}
	return Quantity{value, strings.ToLower(defaultUnit)}, ok
}

// Microseconds returns the quantity as a time, if it is one.
func (q Quantity) Microseconds() (*big.Rat, bool) { return q.scaled(microsecondsIn) }

// Hertz returns the quantity as a rate, if it is one.
func (q Quantity) Hertz() (*big.Rat, bool) { return q.scaled(hertzIn) }

// Symbol gives one spelling for each unit of time, and Hz for any rate.
func Symbol(unit string) string {
	unit = strings.ToLower(unit)
	if unit = cmp.Or(symbolFor[unit], unit); hertzIn[unit] != nil {
		return "Hz"
	}
	return strings.NewReplacer("µ", "u", "μ", "u").Replace(unit)
}

func (q Quantity) scaled(factors map[string]*big.Rat) (*big.Rat, bool) {
	factor, ok := factors[cmp.Or(symbolFor[q.Unit], q.Unit)]
	if !ok {
		return nil, false
	}
	return new(big.Rat).Mul(q.Value, factor), true
}

// Time prints microseconds in the largest unit up to seconds, with no loss.
func Time(us uint64) string {
	switch {
	case us >= Second:
		return trimZeros(fmt.Sprintf("%d.%06d", us/Second, us%Second)) + "s"
	case us >= 1000:
		return trimZeros(fmt.Sprintf("%d.%03d", us/1000, us%1000)) + "ms"
	}
	return fmt.Sprintf("%dus", us)
}

// Rate prints events a second to one decimal, or to two significant digits if that is finer.
func Rate(perSecond *big.Rat) string {
	decimals := 1
	for scaled := new(big.Rat).Set(perSecond); scaled.Sign() > 0 && scaled.Cmp(big.NewRat(1, 1)) < 0; decimals++ {
		scaled.Mul(scaled, big.NewRat(10, 1))
	}
	return trimZeros(perSecond.FloatString(decimals))
}

func trimZeros(decimal string) string {
	return strings.TrimSuffix(strings.TrimRight(decimal, "0"), ".")
}

// Count prints a number of things, as in "1 timer" and "2 timers".
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// Thousands prints a count that is only an estimate.
func Thousands(count float64) string {
	if count < 10_000 {
		return fmt.Sprintf("%.0f", count)
	}
	return fmt.Sprintf("%.0fk", count/1000)
}

// Percent prints a fraction as a percentage, to four decimals at most.
func Percent(fraction *big.Rat) string {
	return trimZeros(new(big.Rat).Mul(fraction, big.NewRat(100, 1)).FloatString(4)) + "%"
}

// Floor rounds down a number that is not negative.
func Floor(x *big.Rat) uint64 { return new(big.Int).Quo(x.Num(), x.Denom()).Uint64() }

// Round goes to the nearest, and up from a half.
func Round(x *big.Rat) uint64 { return Floor(new(big.Rat).Add(x, big.NewRat(1, 2))) }

// Float is the nearest to a fraction.
func Float(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}
