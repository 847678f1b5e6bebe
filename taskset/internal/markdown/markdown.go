// Package markdown reads the table of tasks in a Markdown document.
package markdown

import (
	"slices"

	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// Read returns false, and reports nothing, for text that has no table of tasks, unless it is known to be Markdown
// and has some other table. The document is nil if the table cannot be read.
func Read(log *source.Log, text string, rules table.Rules, isMarkdown bool) (doc *source.Document, found bool) {
	if !isSafeToParse(log, text) {
		return nil, true
	}
	f := parse(text)
	first, fits := f.findTasks(rules)
	if first < 0 || !fits && !isMarkdown {
		return nil, false
	}
	f.tasks = f.others[first]
	f.others = slices.Delete(f.others, first, first+1)

	tasks := rules.NewReader(log, table.Header{Titles: f.cells(f.tasks[0]), Separator: '|', AtLeast: table.WithoutStars, Layout: "two of the titles must be `Task` and `Period`"})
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

// findTasks returns the table that has most of the columns that the user has named. Of several, that is the first
// with a period column of our own title, or else the first that fits best, or else the one that looks most like it.
func (f file) findTasks(rules table.Rules) (best int, fits bool) {
	best, bestRank := -1, []int(nil)
	for i, rows := range f.others {
		titles := table.TextsOf(f.cells(rows[0]))
		fit, likeness := rules.Fit(titles), 0
		if fit == table.NoFit {
			likeness = rules.Likeness(titles) + table.CountTimes(f.cells(rows[len(rows)/2]))
		} else if slices.ContainsFunc(titles, func(title string) bool { return rules.KeyFor(title) == "period" }) {
			fit = table.Exact
		}
		if rank := []int{rules.CountNamed(titles), -int(fit), likeness}; slices.Compare(rank, bestRank) > 0 {
			best, bestRank, fits = i, rank, fit < table.NoFit
		}
	}
	return best, fits
}
