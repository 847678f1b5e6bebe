package taskset

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"chronosgen/internal/units"
)

// textKeys take any text as it stands.
var textKeys = []string{"name", "id", "function"}

// isPlaceholder recognises what people put in a cell that has no value.
func isPlaceholder(text string) bool {
	return strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a")
}

func (p *parser) takeCell(r *row, c *column, cell value) {
	_, repeated := r.values[c.key]
	switch {
	case c.title == "":
		p.warnf(cell.at, "ignoring %q and the rest of its column, which has no name in the header", cell.text)
		c.title = "unnamed" // one warning is enough
	case c.key == "":
		cell.unit, cell.text = c.unit, cell.text[:min(len(cell.text), maxValueBytes)]
		if c.mayMean != "" {
			r.overlooked = append(r.overlooked, overlookedCell{c.mayMean, cell})
		}
		if unitTitle.MatchString(c.name) && roughMicroseconds("1", keyword(cell.text)) > 0 {
			r.unit = cell
			p.tally.written[units.Symbol(keyword(cell.text))] = true
		}
	case !slices.Contains(textKeys, c.key) && c.key != "period" && isPlaceholder(cell.text):
	case !mayBeForeign(c.key) && !p.shortEnough(c.key, cell):
		r.flawed = true
	case c.key == "offset" && isZero(cell): // a sheet may have both an offset and a phase of 0
	case repeated:
		p.errorf(cell.at, "column %q gives this task's %s a second time; keep one", c.title, c.key)
	default:
		cell.unit, cell.statesUnit, cell.column = c.unit, c.statesUnit, c.title
		r.values[c.key] = p.withoutRemark(c.key, cell)
	}
}

// finishTable looks at what only a whole column, or the last row, can show.
func (p *parser) finishTable(rows []row) {
	dropRowNumbers(rows)
	p.readFunctions(rows)
	p.checkTotals(rows)
	p.checkBareRates(rows)
	p.checkUnitColumn(rows)
	spellSubscripts(rows)
}

// dropRowNumbers takes out a column of ids that are all numbers, as no C identifier is.
func dropRowNumbers(rows []row) {
	if !slices.ContainsFunc(rows, func(r row) bool { return strings.Trim(plain(r.values["id"].text), digits+"#.,") != "" }) {
		for _, r := range rows {
			delete(r.values, "id")
		}
	}
}

// readFunctions takes `&run` and `run()` for run, and ignores a column that says in words what each task does.
func (p *parser) readFunctions(rows []row) {
	var phrases []value
	for _, r := range rows {
		if function, given := r.values["function"]; strings.Contains(function.text, " ") {
			phrases = append(phrases, function)
		} else if given && len(function.text) > len("()") {
			function.text = strings.TrimSuffix(strings.TrimPrefix(function.text, "&"), "()")
			r.values["function"] = function
		}
	}
	if len(phrases) > 1 && 2*len(phrases) > len(rows) {
		p.warnf(phrases[0].at, "ignoring the column %q, since %q is no C function", phrases[0].column, phrases[0].text)
		for _, r := range rows {
			delete(r.values, "function")
		}
	}
}

// spellSubscripts gives ids to tasks such as τ₁ and τ₂, whose names would give them the same one.
func spellSubscripts(rows []row) {
	count := map[string]int{}
	for _, r := range rows {
		count[idFor(r.values["name"].text)]++
	}
	for _, r := range rows {
		name := r.values["name"]
		if _, hasID := r.values["id"]; !hasID && strings.ContainsAny(name.text, "₀₁₂₃₄₅₆₇₈₉") && count[idFor(name.text)] > 1 {
			r.values["id"] = value{text: idFor(norm.NFKC.String(name.text)), at: name.at}
		}
	}
}

// checkTotals refuses the row of sums that ends many a sheet, which would pass for a task.
func (p *parser) checkTotals(rows []row) {
	if len(rows) < 3 {
		return
	}
	last := &rows[len(rows)-1]
	name := last.values["name"]
	_, hasID := last.values["id"]
	if !hasID && slices.Contains([]string{"total", "totals", "grand total", "sum"}, strings.TrimSuffix(keyword(name.text), ":")) {
		p.errorf(name.at, "%q looks like a row of totals; delete it, or if it is a task, give it an `id`", name.text)
		*last = row{at: last.at, flawed: true}
	}
}
