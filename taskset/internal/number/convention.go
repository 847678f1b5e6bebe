package number

import (
	"cmp"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/source"
)

// decimalMarks says which marks a file uses in numbers that can be read in only one way.
type decimalMarks struct{ point, comma bool }

// A Convention is what a file shows about how it writes numbers.
type Convention struct {
	// Separator is between the cells of a table, and is zero for YAML.
	Separator rune
	// A spreadsheet formats plain numbers by its locale, but leaves 2.5ms as somebody typed it, so one
	// kind does not vouch for the other.
	withoutUnit, withUnit decimalMarks
	warned                bool
}

// Learn takes note of the decimal mark of one of the file's numbers.
func (c *Convention) Learn(text string) {
	if source.AllDigits(text) || text == "" {
		return
	}
	n := readNumeral(text)
	marks := c.marksOfKind(n)
	marks.point = marks.point || n.withPoint != "" && n.withComma == ""
	marks.comma = marks.comma || n.withComma != "" && n.withPoint == ""
}

func (c *Convention) marksOfKind(n numeral) *decimalMarks {
	if n.unit() == "" {
		return &c.withoutUnit
	}
	return &c.withUnit
}

// Read is the one reader of numbers. Where a number has two meanings it reports that, and returns
// false as it does for any text that is no number. If fits is not nil, it says what the caller would
// accept, which may leave one meaning.
func (c *Convention) Read(log *source.Log, noun string, v source.Value, defaultUnit string, fits func(units.Quantity) bool) (units.Quantity, bool) {
	n := readNumeral(v.Text)
	defaultUnit = cmp.Or(v.Unit, defaultUnit)
	if !n.doubtful() {
		reading := cmp.Or(n.withPoint, n.withComma)
		if reading == "" {
			return units.Quantity{}, false
		}
		return units.Parse(reading+n.suffix, defaultUnit)
	}

	withPoint, ok := units.Parse(n.withPoint+n.suffix, defaultUnit)
	withComma, _ := units.Parse(n.withComma+n.suffix, defaultUnit)
	switch {
	case !ok:
		return units.Quantity{}, false
	case fits != nil && !fits(withComma):
		return withPoint, true
	case fits != nil && !fits(withPoint):
		return withComma, true
	}
	switch c.decimalMark(log, noun, v, n, withPoint.Unit) {
	case '.':
		return withPoint, true
	case ',':
		return withComma, true
	}
	return units.Quantity{}, false
}

// decimalMark settles a number such as 1,000 or 2.500 from the rest of the file, or reports that it
// cannot and returns zero.
func (c *Convention) decimalMark(log *source.Log, noun string, v source.Value, n numeral, unit string) rune {
	alike := c.marksOfKind(n)
	anyPoint, anyComma := c.withoutUnit.point || c.withUnit.point, c.withoutUnit.comma || c.withUnit.comma
	isTable := c.Separator != 0

	mark, decimal, thousands := "point", n.withPoint, n.withComma
	if strings.Contains(n.withComma, ".") {
		mark, decimal, thousands = "comma", n.withComma, n.withPoint
	}
	shortest := strings.TrimSuffix(strings.TrimRight(decimal, "0"), ".")
	isWhole := !strings.Contains(shortest, ".")
	if shortest == decimal {
		shortest += "0" // a fourth decimal, which no group of thousands has
	}

	switch {
	case isTable && alike.point && !alike.comma:
		return '.'
	case isTable && alike.comma && !alike.point:
		return ','
	case mark == "point" && !anyComma && (!isTable || c.Separator == ','):
		// YAML has only the decimal point, and locales with a decimal comma separate cells by something
		// else. But people seldom mean 1 by 1.000, or nanoseconds by 2.500us.
		if !anyPoint && !c.warned && (isWhole || finerThanMilliseconds(unit)) {
			c.warned = true
			log.Warnf(v.At, "%s %q is read with a decimal point, as are any more like it; write %s if that is meant, or %s if the point groups thousands",
				noun, v.Text, shortest+n.suffix, thousands+n.suffix)
		}
		return '.'
	}
	log.Explainf(v.At, "%s %q is ambiguous: its %s could be a decimal mark or group thousands; write %s or %s",
		noun, v.Text, mark, shortest+n.suffix, thousands+n.suffix)
	return 0
}

func finerThanMilliseconds(unit string) bool {
	one, _ := units.Parse("1", unit)
	us, isTime := one.Microseconds()
	return isTime && units.Floor(us) < 1000
}

// DoubtAbout explains a unit that has two meanings, given that units may be in any letter case.
func DoubtAbout(unit string) string {
	switch {
	case strings.EqualFold(unit, "mhz"):
		return unit + " could be millihertz or megahertz, as letter case often gets lost; write it in Hz or kHz"
	case unit == "Ms":
		return "Ms is megaseconds, but could be a slip for milliseconds; write it in ms or s"
	case strings.EqualFold(unit, "m"):
		return unit + " could be minutes or milliseconds; write min or ms"
	}
	return ""
}
