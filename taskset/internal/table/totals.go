package table

import (
	"regexp"
	"slices"
	"strings"

	"chronosgen/taskset/internal/source"
)

var totalLabel = regexp.MustCompile(`\A(?:(?:grand |sub-?)?totals?|sum|[σ∑])(?:[ :]*\z|([ :(].*))`)

// isTotal holds for a row with such a label, no period, and no value that only a task would have. Beside a longer
// label, as in `Total power`, a WCET is such a value.
func (t *Reader) isTotal(cells []Cell) bool {
	label := totalLabel.FindStringSubmatch(source.Keyword(withoutStars(cells[0].Text)))
	return label != nil && len(t.doc.Tasks) > 0 && !slices.ContainsFunc(cells[1:], func(cell Cell) bool {
		if cell.Index >= len(t.columns) {
			return true
		}
		key := t.columns[cell.Index].key.Name
		isSum := key == "stack" || key == "wcet" && label[1] == ""
		return key != "" && !isSum && !source.IsPlaceholder(cell.Text)
	})
}

// checkTotals refuses a last row of sums that has a period, and so would pass for a task.
func (t *Reader) checkTotals() {
	rows := t.doc.Tasks
	if len(rows) < 3 {
		return
	}
	last := &rows[len(rows)-1]
	name := last.Values["name"]
	_, hasID := last.Values["id"]
	if !hasID && slices.Contains([]string{"total", "totals", "grand total", "sum"}, strings.TrimSuffix(source.Keyword(name.Text), ":")) {
		t.log.Errorf(name.At, "%q looks like a row of totals; delete it, or if it is a task, give it an `id`", name.Text)
		*last = source.Row{At: last.At, Flawed: true, Cells: last.Cells}
	}
}
