package taskset

import (
	"slices"
	"strings"
)

// synonyms are other people's titles for our columns, the likeliest first. Format version 1 ignores such
// columns, and a table that it could read must keep its periods and priorities. So they count only in
// Markdown, and in a header that lacks a required column without them.
var synonyms = map[string][]string{
	"name":     {"taskname", "thread", "thread name", "process", "runnable", "job", "task id", "taskid", "tid", "pid", "id", "#"},
	"period":   {"period", "task period", "interval", "cycle time", "cycle", "periodicity", "t", "ti", "t i", "freq", "update rate"},
	"wcet":     {"task wcet", "wcet max", "max wcet", "worst-case execution time", "worst case execution time", "execution time", "exec time", "execution", "computation time", "c", "ci", "c i"},
	"deadline": {"task deadline", "relative deadline", "rel deadline", "d", "di", "d i"},
	"priority": {"task priority", "prio", "pri"},
	"core":     {"core id", "affinity", "core affinity"},
	"blocking": {"blocking time", "b", "bi", "b i"},
}

var rateSynonyms = []string{"freq", "update rate"}

// rowNumberTitles head a column that only counts the rows.
var rowNumberTitles = []string{"#", "no", "no.", "nr", "nr.", "№", "index", "idx", "row", "task id", "taskid"}

func columnsFor(titles []string) []column {
	columns := make([]column, len(titles))
	for i, title := range titles {
		columns[i] = columnFor(title)
	}
	return columns
}

func hasKey(columns []column, key string) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return c.key == key })
}

func isComplete(columns []column) bool { return hasKey(columns, "name") && hasKey(columns, "period") }

// withSynonyms gives each key that has no column the likeliest of the other columns.
func withSynonyms(columns []column) []column {
	columns = slices.Clone(columns)
	for key, names := range synonyms {
		for _, name := range names {
			at := slices.IndexFunc(columns, func(c column) bool { return c.key == "" && stem(c.name) == name })
			if at < 0 || hasKey(columns, key) {
				continue
			}
			if columns[at].key, columns[at].isSynonym = key, true; columns[at].unit == "" && slices.Contains(rateSynonyms, name) {
				columns[at].unit = "Hz"
			}
		}
	}
	return columns
}

// stem turns `exec. time` into `exec time`, and `period / trigger` into `period`.
func stem(name string) string {
	first, _, _ := strings.Cut(name, "/")
	return strings.TrimSpace(strings.ReplaceAll(first, ".", ""))
}

func synonymOf(name string) string {
	for key, names := range synonyms {
		if slices.Contains(names, stem(name)) {
			return key
		}
	}
	return ""
}

// symbols are the letters that textbooks put after a title, as in `Period (T)`.
var symbols = map[string][]string{"period": {"T", "P"}, "wcet": {"C", "E"}, "deadline": {"D"}, "blocking": {"B"}}

func (c column) hasSymbol() bool {
	return slices.Contains(symbols[c.key], strings.TrimRight(c.unit, "iᵢ "))
}

// dropSymbols keeps them from being taken for units. `Deadline (D)` alone is in days to format version 1.
func (p *parser) dropSymbols(columns []column, cells []value, isStrict bool) {
	isStrict = isStrict && !slices.ContainsFunc(columns, func(c column) bool { return c.hasSymbol() && c.unit != "D" })
	for i := range columns {
		switch {
		case !columns[i].hasSymbol():
		case isStrict:
			p.warnf(cells[i].at, "the D of %q is read as days; give the column another unit, or `(days)` if that is meant", cells[i].text)
			p.doubt("the deadlines are read in days")
		default:
			columns[i].unit = ""
		}
	}
}
