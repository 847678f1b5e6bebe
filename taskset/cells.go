package taskset

import (
	"slices"
	"strings"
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
		if c.mayMean != "" && strings.ContainsAny(cell.text, "123456789") {
			p.doubt("an ignored column seems to give the " + c.mayMean)
		}
	case !slices.Contains(textKeys, c.key) && c.key != "period" && isPlaceholder(cell.text):
	case !mayBeForeign(c.key) && !p.shortEnough(c.key, cell):
		r.flawed = true
	case c.key == "offset" && isZero(cell): // a sheet may have both an offset and a phase of 0
	case repeated:
		p.errorf(cell.at, "column %q gives this task's %s a second time; keep one", c.title, c.key)
	default:
		cell.unit, cell.column = c.unit, c.title
		r.values[c.key] = p.withoutRemark(c.key, cell)
	}
}

// finishTable looks at what only a whole column, or the last row, can show.
func (p *parser) finishTable(rows []row) {
	// A C identifier cannot begin with a digit, so these number the rows.
	if !slices.ContainsFunc(rows, func(r row) bool { return strings.Trim(plain(r.values["id"].text), digits+"#.,") != "" }) {
		for _, r := range rows {
			delete(r.values, "id")
		}
	}
	// Some tools list a task's function as a table in C would.
	for _, r := range rows {
		if function, given := r.values["function"]; given && len(function.text) > 2 {
			function.text = strings.TrimSuffix(strings.TrimPrefix(function.text, "&"), "()")
			r.values["function"] = function
		}
	}
	p.checkTotals(rows)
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
