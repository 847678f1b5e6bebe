package table

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/number"
	"chronosgen/taskset/internal/source"
)

// Finish looks at what only a whole column, or the last row, can show.
func (t *Reader) Finish() *source.Document {
	t.warnOfUnknownColumns()
	t.dropRowNumbers()
	t.makeUpNames()
	t.readFunctions()
	t.checkUnitColumn()
	t.checkTotals()
	t.checkRatesWithoutUnit()
	return &t.doc
}

// dropRowNumbers takes out a column of ids that are all numbers, as no C identifier is.
func (t *Reader) dropRowNumbers() {
	hasWord := func(r source.Row) bool {
		return strings.Trim(source.Plain(r.Values["id"].Text), source.Digits+"#.,") != ""
	}
	if !slices.ContainsFunc(t.doc.Tasks, hasWord) {
		for _, r := range t.doc.Tasks {
			delete(r.Values, "id")
		}
	}
}

// makeUpNames is for an import of a table that has none.
func (t *Reader) makeUpNames() {
	for i, r := range t.doc.Tasks {
		if !r.Flawed && !hasKey(t.columns, "name") {
			r.Values["name"] = source.Value{Text: cmp.Or(r.Values["id"].Text, "task"+strconv.Itoa(i+1))}
		}
	}
}

// readFunctions takes `&run` and `run()` for run, and ignores a column that says in words what each task does.
func (t *Reader) readFunctions() {
	var phrases []source.Value
	for _, r := range t.doc.Tasks {
		if function, given := r.Values["function"]; strings.Contains(function.Text, " ") {
			phrases = append(phrases, function)
		} else if given && len(function.Text) > len("()") {
			function.Text = strings.TrimSuffix(strings.TrimPrefix(function.Text, "&"), "()")
			r.Values["function"] = function
		}
	}
	if len(phrases) > 1 && 2*len(phrases) > len(t.doc.Tasks) {
		t.log.Notef(phrases[0].At, "ignoring the column %q, since %q is no C function", phrases[0].Column, phrases[0].Text)
		for _, r := range t.doc.Tasks {
			delete(r.Values, "function")
		}
	}
}

var unitTitle = regexp.MustCompile(`\A(?:(?:time|period|interval|rate|frequency|deadline|wcet|t) ?)?units?(?: of \w+)?\z`)

// checkUnitColumn warns of a column that gives the times more than one unit, which no other reading of the file would show.
func (t *Reader) checkUnitColumn() {
	first := ""
	for i, cell := range t.rowUnits {
		lacksUnit := func(key keys.Key) bool {
			time, given := t.doc.Tasks[i].Values[key.Name]
			return key.Field.HasDefaultUnit && given && time.Unit == "" && number.UnitOf(time.Text) == ""
		}
		if cell.Text == "" || !slices.ContainsFunc(t.rules.Task, lacksUnit) {
			continue
		}
		unit := units.Symbol(source.Keyword(cell.Text))
		if first = cmp.Or(first, unit); unit != first {
			t.log.Doubtf("an ignored column gives each row its own unit", cell.At,
				"ignoring the unit %q, since all times without a unit are read in the same one; write each time's unit in its own cell", cell.Text)
			return
		}
	}
}

// checkRatesWithoutUnit warns of a number without a unit beside times, in a column that is in Hz only because it is called a rate.
func (t *Reader) checkRatesWithoutUnit() {
	var withoutUnit []source.Value
	hasTimes := false
	for _, r := range t.doc.Tasks {
		cell := r.Values["period"]
		if cell.Unit != "Hz" || slices.ContainsFunc(t.columns, func(c column) bool { return c.title == cell.Column && c.statesUnit }) {
			continue
		}
		if unit := number.UnitOf(cell.Text); unit == "" {
			withoutUnit = append(withoutUnit, cell)
		} else if !strings.HasSuffix(units.Symbol(unit), "Hz") {
			hasTimes = true
		}
	}
	for _, cell := range withoutUnit {
		if hasTimes && roughMicroseconds(cell.Text, keys.DefaultUnit) < roughMicroseconds(cell.Text, "Hz") {
			t.log.Doubtf("a rate without a unit may be a time", cell.At, "%q is read in Hz, though its column has times too; write its unit", cell.Text)
		}
	}
}
