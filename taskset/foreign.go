package taskset

import "slices"

// A table may have one of these columns for a purpose of its own, and format version 1 lets it. So the
// column counts only if every cell can be read as ours.
var foreignColumns = []foreignColumn{
	{"style", "neither loop nor callback", func(p *parser, v value, _ row) { p.isCallback(v) }},
	{"paused", "neither true nor false", func(p *parser, v value, _ row) { p.boolean("paused", v) }},
	{"psram", "neither true nor false", func(p *parser, v value, _ row) { p.boolean("psram", v) }},
	{"blocking", "no time", func(p *parser, v value, _ row) { p.blocking(v) }},
	{"min_period", "no time up to the period", func(p *parser, v value, r row) {
		_, period := p.onTrial().period(r.values["period"])
		p.minPeriod(v, period)
	}},
}

type foreignColumn struct {
	key, whatElse string
	read          func(*parser, value, row)
}

func mayBeForeign(key string) bool {
	return slices.ContainsFunc(foreignColumns, func(c foreignColumn) bool { return c.key == key })
}

// onTrial returns a parser that reads as this one does, and keeps its complaints to itself.
func (p *parser) onTrial() *parser {
	trial := newParser(p.file)
	trial.convention, trial.unit = p.convention, p.unit
	return trial
}

func (p *parser) dropForeignColumns(doc *document) {
	for _, column := range foreignColumns {
		trial := p.onTrial()
		first := slices.IndexFunc(doc.tasks, func(r row) bool {
			if cell := r.values[column.key]; cell.column != "" && trial.shortEnough(column.key, cell) {
				column.read(trial, cell, r)
			}
			return len(trial.problems) > 0
		})
		if first < 0 {
			continue
		}
		cell := doc.tasks[first].values[column.key]
		p.warnf(cell.at, "ignoring the column %q, since %q is %s", cell.column, cell.text, column.whatElse)
		for _, r := range doc.tasks {
			if column.key == "blocking" && mayBeTime(r.values[column.key].text) {
				p.doubt("an ignored column seems to give the blocking")
			}
			delete(r.values, column.key)
		}
	}
}
