// Package number reads numbers as people and spreadsheets write them, with either decimal mark.
package number

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/source"
)

// A numeral is a written number under both conventions for the decimal mark, spelt as package units
// reads it. A reading is empty where its convention does not allow the text: 2.5 has one reading, 25
// has two that agree, and 2.500 has two that do not.
type numeral struct {
	withPoint, withComma string
	// suffix is the exponent and the unit, either of which may be absent.
	suffix string
}

const (
	groupMarks     = ".,'’_ "
	longestNumeral = 100
)

func readNumeral(text string) numeral {
	if len(text) > longestNumeral {
		return numeral{}
	}
	text = source.Plain(text)
	sign := ""
	if strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-") {
		sign, text = text[:1], text[1:]
	}
	suffix := strings.TrimLeft(text, source.Digits+groupMarks)
	written := strings.TrimSpace(strings.TrimSuffix(text, suffix))
	// Nobody groups the digits before an exponent.
	mayGroup := !strings.HasPrefix(strings.ToLower(suffix), "e")

	reading := func(decimalMark string) string {
		whole, fraction, marked := strings.Cut(written, decimalMark)
		if mayGroup {
			whole = ungrouped(whole)
		}
		switch {
		case !source.AllDigits(whole + fraction), marked && decimalMark == "," && (whole == "" || fraction == ""):
			return ""
		case marked:
			return sign + whole + "." + fraction
		}
		return sign + whole
	}
	return numeral{withPoint: reading("."), withComma: reading(","), suffix: strings.TrimSpace(suffix)}
}

// ungrouped removes the marks between thousands, if they are all alike and all in their places.
func ungrouped(whole string) string {
	mark, _ := utf8.DecodeRuneInString(strings.TrimLeft(whole, source.Digits))
	if !strings.ContainsRune(groupMarks, mark) {
		return whole
	}
	groups := strings.Split(whole, string(mark))
	if first := groups[0]; first == "" || len(first) > 3 || first[0] == '0' {
		return whole
	}
	for _, group := range groups[1:] {
		if len(group) != 3 {
			return whole
		}
	}
	return strings.Join(groups, "")
}

func (n numeral) doubtful() bool {
	return n.withPoint != "" && n.withComma != "" && n.withPoint != n.withComma
}

// unit is what follows the number and its exponent, as written.
func (n numeral) unit() string {
	if len(n.suffix) > 1 && strings.ContainsAny(n.suffix[:1], "eE") && strings.ContainsAny(n.suffix[1:2], source.Digits+"+-") {
		return strings.TrimLeft(n.suffix[1:], source.Digits+"+- ")
	}
	return n.suffix
}

// UnitOf returns the unit that is written after a number.
func UnitOf(text string) string { return readNumeral(text).unit() }

// IsZero holds in any unit, and whichever mark is the decimal one.
func IsZero(text string) bool {
	n := readNumeral(text)
	quantity, ok := units.Parse(cmp.Or(n.withPoint, n.withComma)+n.suffix, "")
	return ok && quantity.Value.Sign() == 0
}
