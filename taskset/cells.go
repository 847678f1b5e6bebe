package taskset

import (
	"regexp"
	"slices"
	"strings"
)

// textKeys take any text as it stands.
var textKeys = []string{"name", "id", "function"}

// isPlaceholder recognises what people put in a cell that has no value.
func isPlaceholder(text string) bool {
	return strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a")
}

var (
	remarkAfterNumber = regexp.MustCompile(`\A([0-9][^()]*?)\s*\(([^()]*)\)\z`)
	numberAfterLabel  = regexp.MustCompile(`\A\pL[^()]*\(([0-9]+)\)\z`)
)

// withoutRemark reads `10 ms (fixed)` as 10 ms, and a priority of `high (10)` as 10.
func (p *parser) withoutRemark(c *column, cell value) value {
	if slices.Contains(textKeys, c.key) || mayBeForeign(c.key) && c.key != "blocking" || !strings.HasSuffix(cell.text, ")") {
		return cell
	}
	whole := cell.text
	if match := remarkAfterNumber.FindStringSubmatch(whole); match != nil && isUnit(match[2]) {
		cell.text = match[1] + " " + match[2]
		return cell
	} else if match != nil {
		cell.text = match[1]
	} else if match = numberAfterLabel.FindStringSubmatch(whole); match != nil && c.key == "priority" {
		cell.text = match[1]
	}
	if cell.text != whole {
		p.warnf(cell.at, "%s %q is read as %q, without its remark", c.key, whole, cell.text)
	}
	return cell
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
	case !slices.Contains(textKeys, c.key) && isPlaceholder(cell.text):
	case !mayBeForeign(c.key) && !p.shortEnough(c.key, cell):
		r.flawed = true
	case c.key == "offset" && isZero(cell): // a sheet may have both an offset and a phase of 0
	case repeated:
		p.errorf(cell.at, "column %q gives this task's %s a second time; keep one", c.title, c.key)
	default:
		cell.unit, cell.column = c.unit, c.title
		r.values[c.key] = p.withoutRemark(c, cell)
	}
}

// finishTable looks at what only a whole column, or the last row, can show.
func (p *parser) finishTable(rows []row) {
	// A C identifier cannot begin with a digit, so these number the rows.
	if !slices.ContainsFunc(rows, func(r row) bool {
		id, given := r.values["id"]
		return given && !allDigits(strings.Trim(plain(id.text), "#."))
	}) {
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
