package taskset

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"chronosgen/internal/chip"
	"chronosgen/internal/suggest"
	"chronosgen/internal/units"
)

// Each reader here reports a bad value and returns zero for it.

const (
	maxTime = 30 * 24 * 3600 * units.Second
	// minStack is the least that ESP-IDF lets its own idle task have. A chip may need more.
	minStack = 768
	maxStack = 1 << 20
)

func (p *parser) choice(what string, v value, choices ...string) string {
	word := keyword(v.text)
	if !slices.Contains(choices, word) {
		p.errorf(v.at, "unknown %s %q; %s", what, v.text, suggest.Hint(word, choices))
		return ""
	}
	return word
}

func (p *parser) boolean(key string, v value) bool {
	// A table has more ways of saying it.
	if index := slices.Index([]string{"no", "0", "yes", "1"}, keyword(v.text)); index >= 0 && v.column != "" {
		return index >= 2
	}
	return p.choice("value for "+key, v, "true", "false") == "true"
}

func isIntBetween(x *big.Rat, low, high int64) bool {
	return x.IsInt() && x.Cmp(big.NewRat(low, 1)) >= 0 && x.Cmp(big.NewRat(high, 1)) <= 0
}

// number reads a number that has no unit of its own. A unit in its header, as in `core (0/1)`, is a remark.
func (p *parser) number(what string, v value, fits func(units.Quantity) bool) (*big.Rat, bool) {
	v.unit = ""
	quantity, ok := p.quantity(what, v, "", fits)
	return quantity.Value, ok && quantity.Unit == ""
}

func (p *parser) wholeNumber(what string, v value, low, high int64) (int, bool) {
	x, ok := p.number(what, v, func(q units.Quantity) bool { return isIntBetween(q.Value, low, high) })
	if !ok || !isIntBetween(x, low, high) {
		return 0, false
	}
	return int(x.Num().Int64()), true
}

func (p *parser) integer(what string, v value, low, high int64) int {
	n, ok := p.wholeNumber(what, v, low, high)
	if !ok {
		p.errorf(v.at, "%s %q must be a whole number from %d to %d", what, v.text, low, high)
	}
	return n
}

// coreNames are ESP-IDF's, and those of people's tables.
var coreNames = map[string]int{
	"any": AnyCore, "either": AnyCore, "none": AnyCore, "unpinned": AnyCore, "0/1": AnyCore, "tskno_affinity": AnyCore,
	"core 0": 0, "core0": 0, "pro_cpu": 0, "pro_cpu_num": 0, "core 1": 1, "core1": 1, "app_cpu": 1, "app_cpu_num": 1,
}

func (p *parser) core(v value) int {
	if core, named := coreNames[keyword(v.text)]; named {
		return core
	} else if isPlaceholder(v.text) {
		return AnyCore
	}
	core, ok := p.wholeNumber("core", v, 0, 1)
	if !ok {
		p.errorf(v.at, "core %q must be a whole number from 0 to 1, or any", v.text)
	}
	return core
}

// inBytes takes a KB to be 1,024 bytes, as every stack's author does.
func inBytes(q units.Quantity) units.Quantity {
	if q.Unit == "kb" || q.Unit == "kib" {
		return units.Quantity{Value: new(big.Rat).Mul(q.Value, big.NewRat(1024, 1))}
	}
	return q
}

func isBytes(unit string) bool {
	return slices.Contains([]string{"", "b", "byte", "bytes"}, strings.ToLower(unit))
}

func (p *parser) stack(v value, target string) int {
	if unit := strings.ToLower(v.unit); !isBytes(unit) && unit != "kb" && unit != "kib" {
		p.errorf(v.at, "stack is in bytes, but its column says %q; give it in bytes, or rename the column to use the default", v.unit)
		return 0
	}
	fits := func(q units.Quantity) bool {
		q = inBytes(q)
		return isBytes(q.Unit) && isIntBetween(q.Value, minStack, maxStack)
	}
	quantity, ok := p.quantity("stack", v, "", fits)
	if ok && strings.HasPrefix(quantity.Unit, "word") {
		p.errorf(v.at, "stack %q is in words, but ESP-IDF counts bytes; %s", v.text, fourBytes)
		return 0
	} else if !ok || !fits(quantity) {
		p.errorf(v.at, "stack %q must be a whole number from %d to %d, in bytes", v.text, minStack, maxStack)
		return 0
	}
	bytes := int(inBytes(quantity).Value.Num().Int64())
	hardware, _ := chip.Find(target)
	if bytes < hardware.MinStack {
		p.warnf(v.at, "a stack of %d bytes is raised to %d, the minimum for an empty job on the %s; add what the job itself needs",
			bytes, hardware.MinStack, target)
	}
	return max(bytes, hardware.MinStack)
}

// tolerance returns a fraction of the period, or nil for none.
func (p *parser) tolerance(v value) *big.Rat {
	hundred := big.NewRat(100, 1)
	fits := func(q units.Quantity) bool { return q.Unit == "%" && q.Value.Sign() >= 0 && q.Value.Cmp(hundred) < 0 }
	quantity, ok := p.quantity("tolerance", v, "", fits)
	switch {
	case ok && quantity.Value.Sign() == 0 && (quantity.Unit == "" || quantity.Unit == "%"):
	case !ok || !fits(quantity):
		p.errorf(v.at, "tolerance %q must be a percentage below 100, such as 1%%", v.text)
	default:
		return quantity.Value.Quo(quantity.Value, hundred)
	}
	return nil
}

// microseconds reads a time, or where ratesToo is set, also a rate as the time between events.
func (p *parser) microseconds(what string, v value, ratesToo bool) *big.Rat {
	examples := "300us, 2.5ms or 1s"
	if ratesToo {
		examples = "2500us, 2.5ms, 1s or 400Hz"
	}
	quantity, ok := p.quantity(what, v, p.bareUnitFor(what, ratesToo), nil)
	if !ok && what == "period" && v.column != "" && !strings.ContainsAny(plain(v.text), digits) {
		p.errorf(v.at, "period %q is not a number with a unit; write it like %s, %s", v.text, examples, notPeriodic)
		return nil
	} else if !ok {
		p.errorf(v.at, "%s %q is not a number with a unit; write it like %s", what, v.text, examples)
		return nil
	}
	ownUnit := readNumeral(v.text).unit()
	if doubt := doubtAbout(cmp.Or(ownUnit, v.unit)); doubt != "" {
		p.errorf(v.at, "%s %q is ambiguous: %s", what, v.text, doubt)
		return nil
	}
	if quantity.Value.Sign() <= 0 {
		p.errorf(v.at, "%s %q must be more than zero", what, v.text)
		return nil
	}

	us, ok := quantity.Microseconds()
	if hz, isRate := quantity.Hertz(); isRate && ratesToo {
		us, ok = hz.Quo(big.NewRat(units.Second, 1), hz), true
	}
	switch {
	case !ok && quantity.Unit == "":
		p.needsFlag("unit", v.at, "%s %q needs a unit, as in %s", what, v.text, examples)
	case !ok && ownUnit == "":
		p.errorf(v.at, "%s %q is in its column's unit, %q, which does not fit; use one as in %s", what, v.text, v.unit, examples)
	case !ok:
		p.errorf(v.at, "%s %q has a unit that does not fit; write it like %s", what, v.text, examples)
	case us.Cmp(big.NewRat(maxTime, 1)) > 0:
		p.errorf(v.at, "%s %q is longer than the limit of 30 days", what, v.text)
	default:
		p.tallyUnit(what, v, cmp.Or(ownUnit, v.unit))
		return us
	}
	return nil
}

func (p *parser) atLeastAMicrosecond(what string, v value, us *big.Rat) bool {
	if us != nil && us.Cmp(big.NewRat(1, 1)) < 0 {
		p.errorf(v.at, "%s %q is shorter than the limit of 1us", what, v.text)
		return false
	}
	return us != nil
}

func (p *parser) period(v value) (rounded uint64, exact *big.Rat) {
	exact = p.microseconds("period", v, true)
	if !p.atLeastAMicrosecond("period", v, exact) {
		return 0, nil
	}
	rounded = units.Round(exact)
	if exact.IsInt() {
		return rounded, exact
	}
	warning := message("period %q is rounded to %dus, which %s", v.text, rounded, drift(rounded, exact))
	// The firmware multiplies by the denominator in 64 bits.
	if exact.Denom().BitLen() > 31 || exact.Num().BitLen()+exact.Denom().BitLen() > 63 {
		p.warnf(v.at, "%s", warning)
		return rounded, new(big.Rat).SetUint64(rounded)
	}
	p.roundingWarnings = append(p.roundingWarnings, p.warning(v.at, warning+"; --variant direct keeps it exact"))
	return rounded, exact
}

func drift(rounded uint64, exact *big.Rat) string {
	// Releases run ahead of the exact grid by 1 - rounded/exact of the time elapsed.
	lead := new(big.Rat).Quo(new(big.Rat).SetUint64(rounded), exact)
	lead.Sub(big.NewRat(1, 1), lead)
	direction := "gains"
	if lead.Sign() < 0 {
		direction = "loses"
	}
	const millisecondsInADay = 86_400_000
	return fmt.Sprintf("%s %s ms a day", direction, units.Rate(lead.Abs(lead).Mul(lead, big.NewRat(millisecondsInADay, 1))))
}

// A deadline and a least period are rounded down, and a WCET, a blocking time and an offset up, to stay on the safe side.

func (p *parser) minPeriod(v value, period *big.Rat) uint64 {
	us := p.microseconds("min_period", v, true)
	if !p.atLeastAMicrosecond("min_period", v, us) {
		return 0
	}
	if period != nil && us.Cmp(period) > 0 {
		p.errorf(v.at, "min_period %q is longer than the period; make it the shortest that chronos_set_period() will ask for", v.text)
		return 0
	}
	return units.Floor(us)
}

func (p *parser) deadline(v value) uint64 {
	us := p.microseconds("deadline", v, false)
	if !p.atLeastAMicrosecond("deadline", v, us) {
		return 0
	}
	return units.Floor(us)
}

func (p *parser) wcet(v value) uint64 { return roundUp(p.microseconds("wcet", v, false)) }

func (p *parser) blocking(v value) uint64 {
	if isZero(v) {
		return 0
	}
	return roundUp(p.microseconds("blocking", v, false))
}

func (p *parser) offset(what string, v value) uint64 {
	if isZero(v) {
		return 0
	}
	if strings.HasPrefix(plain(v.text), "-") {
		p.errorf(v.at, "%s %q is negative; add the period to it, or delay the other tasks", what, v.text)
		return 0
	}
	return roundUp(p.microseconds(what, v, false))
}

// isZero holds in any unit, and whichever mark is the decimal one.
func isZero(v value) bool {
	n := readNumeral(v.text)
	quantity, ok := units.Parse(cmp.Or(n.withPoint, n.withComma)+n.suffix, "")
	return ok && quantity.Value.Sign() == 0
}

func roundUp(us *big.Rat) uint64 {
	switch {
	case us == nil:
		return 0
	case us.IsInt():
		return units.Floor(us)
	}
	return units.Floor(us) + 1
}
