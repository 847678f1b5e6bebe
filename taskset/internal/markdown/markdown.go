// Package markdown reads the table of tasks in a Markdown document.
package markdown

import (
	"slices"

	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// Read returns false, and reports nothing, for text that has no table of tasks. The document is nil if the
// table cannot be read.
func Read(log *source.Log, text string, rules table.Rules) (doc *source.Document, found bool) {
	if !isSafeToParse(log, text) {
		return nil, true
	}
	f := parse(text)
	first := f.findTasks(rules)
	if first < 0 {
		return nil, false
	}
	f.tasks = f.others[first]
	f.others = slices.Delete(f.others, first, first+1)

	tasks := rules.NewReader(log, table.Header{Titles: f.cells(f.tasks[0]), Separator: '|', AtLeast: table.BySynonyms, Layout: Layout})
	if tasks == nil {
		return nil, true
	}
	for _, row := range f.tasks[1:] {
		cells := f.cells(row)
		var filled []table.Cell
		for i, cell := range cells {
			if cell.Text != "" {
				filled = append(filled, table.Cell{Index: i, Value: cell})
			}
		}
		tasks.Add(cells[0].At, filled)
		if at, found := f.beyondLastCell(row); found && filled != nil {
			log.Errorf(at, "this row has more cells than the header; give each task a line, and write a | inside a cell as \\|")
		}
	}
	doc = tasks.Finish()
	f.checkAround(log, tasks)
	return doc, true
}

// Layout says how to write a table that Read finds.
const Layout = "begin a table with `| Task | Period |`, and below that `|---|---|` with as many cells"

// findTasks returns the first table with a period column of our own title, or else the first that fits at all, or -1.
func (f file) findTasks(rules table.Rules) int {
	best, bestFit := -1, table.NoFit
	for i, rows := range f.others {
		titles := table.TextsOf(f.cells(rows[0]))
		if slices.ContainsFunc(titles, func(title string) bool { return rules.KeyFor(title) == "period" }) {
			return i
		}
		if fit := rules.Fit(titles); fit < bestFit {
			best, bestFit = i, fit
		}
	}
	return best
}
