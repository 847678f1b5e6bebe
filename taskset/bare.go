package taskset

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"chronosgen/internal/units"
)

// defaultUnit is that of a bare time where the unit setting gives none.
const defaultUnit = "ms"

var (
	unitChoices       = []string{"us", "ms", "s"}
	keysInDefaultUnit = []string{"period", "deadline", "blocking", "min_period", "offset"}
)

// A Reading is a file with its bare times taken in another unit.
type Reading struct {
	Unit string
	Set  *Set
}

// A unitTally is what a file's times show about their units.
type unitTally struct {
	// guessed has, by key, the first bare time that was read in the default unit.
	guessed map[string]value
	// written has the symbols of the units that the file gives.
	written map[string]bool
}

func (p *parser) unitSetting(v value) string {
	if symbol := units.Symbol(keyword(v.text)); slices.Contains(unitChoices, symbol) {
		return symbol
	}
	// What follows is then checked as if the setting were right.
	return cmp.Or(p.choice("unit", v, unitChoices...), defaultUnit)
}

// bareUnitFor is empty where a bare number is an error. Execution times are as often in us as in ms.
func (p *parser) bareUnitFor(key string, mayBeRate bool) string {
	switch {
	case p.unit != "" && (p.unit != "Hz" || mayBeRate):
		return p.unit
	case key == "wcet":
		return ""
	}
	return defaultUnit
}

func (p *parser) tallyUnit(key string, v value, written string) {
	if written != "" {
		p.tally.written[units.Symbol(written)] = true
	} else if _, seen := p.tally.guessed[key]; !seen && p.unit == "" {
		p.tally.guessed[key] = v
	}
}

// otherReadings warns of a file that gives units for some times and not for others, and reads the others
// in each unit that it gives.
func (p *parser) otherReadings(doc *document, settings Settings) []Reading {
	if p.titleWarning != nil && p.unit == "" {
		p.warnings = append(p.warnings, *p.titleWarning)
	}
	if len(p.tally.guessed) == 0 || len(p.tally.written) == 0 {
		return nil
	}
	keys := slices.SortedFunc(maps.Keys(p.tally.guessed), func(a, b string) int {
		return cmp.Or(comparePlaces(p.tally.guessed[a].at, p.tally.guessed[b].at), cmp.Compare(a, b))
	})
	first := p.tally.guessed[keys[0]]
	if p.titleWarning == nil {
		p.warnf(first.at, "%s %q has no unit, though other times have one, so it is read in %s, as is every bare %s; write the unit, or name it with --unit or `unit:`",
			keys[0], first.text, defaultUnit, strings.Join(keys, " and "))
	}

	var readings []Reading
	for _, unit := range slices.Sorted(maps.Keys(p.tally.written)) {
		if unit == defaultUnit {
			continue
		}
		trial := p.onTrial()
		trial.unit = unit
		if set := trial.set(doc, settings); len(trial.problems) == 0 {
			readings = append(readings, Reading{unit, set})
		}
	}
	return readings
}

var unitTitle = regexp.MustCompile(`\A(?:(?:time|period|interval|rate|frequency|deadline|wcet|t) ?)?units?(?: of \w+)?\z`)

func (r row) hasBareTime() bool {
	return slices.ContainsFunc(keysInDefaultUnit, func(key string) bool {
		cell, given := r.values[key]
		return given && cell.unit == "" && readNumeral(cell.text).unit() == ""
	})
}

// checkUnitColumn warns of bare times in more than one unit, which no other reading of the file would show.
func (p *parser) checkUnitColumn(rows []row) {
	first := ""
	for _, r := range rows {
		if r.unit.text == "" || !r.hasBareTime() {
			continue
		}
		unit := units.Symbol(keyword(r.unit.text))
		if first = cmp.Or(first, unit); unit != first {
			p.warnf(r.unit.at, "ignoring the unit %q, since all bare times are read in one unit; write each time's unit in its own cell", r.unit.text)
			p.doubt("an ignored column gives each row its own unit")
			return
		}
	}
}

// checkBareRates warns of a bare number beside times, in a column that is in Hz only because it is called a rate.
func (p *parser) checkBareRates(rows []row) {
	var bare []value
	hasTimes := false
	for _, r := range rows {
		cell := r.values["period"]
		if cell.unit != "Hz" || cell.statesUnit {
			continue
		}
		if unit := readNumeral(cell.text).unit(); unit == "" {
			bare = append(bare, cell)
		} else if !strings.HasSuffix(units.Symbol(unit), "Hz") {
			hasTimes = true
		}
	}
	for _, cell := range bare {
		if hasTimes && roughMicroseconds(cell.text, defaultUnit) < roughMicroseconds(cell.text, "Hz") {
			p.warnf(cell.at, "%q is read in Hz, though its column has times too; write its unit", cell.text)
			p.doubt("a bare rate may be a time")
		}
	}
}
