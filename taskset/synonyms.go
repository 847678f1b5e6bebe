package taskset

import (
	"slices"
	"strings"
)

// synonyms are other people's titles for our columns, the likeliest first. Format version 1 ignores such
// columns, and a table that it could read must keep its periods and priorities. So they count only in
// Markdown, and in a header that lacks a required column without them.
var synonyms = []struct {
	key    string
	titles []string
}{
	{"name", []string{"task name", "thread", "thread name", "process", "runnable", "job", "task id", "tid", "pid", "id", "#", "n"}},
	{"period", []string{"period", "task period", "interval", "cycle time", "cycle", "periodicity", "t", "ti", "freq", "update rate", "p"}},
	{"wcet", []string{
		"task wcet", "wcet max", "max wcet", "worst-case execution time", "max execution time", "max exec time", "measured wcet", "wcet measured",
		"execution time", "exec time", "execution", "computation time", "burst time", "cost", "c", "ci",
	}},
	{"deadline", []string{"task deadline", "relative deadline", "rel deadline", "d", "di"}},
	{"priority", []string{"task priority", "rtos priority", "freertos priority", "priority level", "prio", "pri", "p"}},
	{"core", []string{"core id", "affinity", "core affinity"}},
	{"blocking", []string{"blocking time", "b", "bi"}},
	{"offset", []string{"arrival", "arrival time", "first release"}},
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

func indexOfKey(columns []column, key string) int {
	return slices.IndexFunc(columns, func(c column) bool { return c.key == key })
}

func hasKey(columns []column, key string) bool { return indexOfKey(columns, key) >= 0 }

func isComplete(columns []column) bool { return hasKey(columns, "name") && hasKey(columns, "period") }

// withSynonyms gives each key that has no column the likeliest of the other columns.
func withSynonyms(columns []column) []column {
	columns = slices.Clone(columns)
	stems := make([]string, len(columns))
	for i, c := range columns {
		if c.key == "" {
			stems[i] = stem(c.name)
		}
	}
	for _, synonym := range synonyms {
		for _, title := range synonym.titles {
			at := slices.Index(stems, stem(title))
			if at < 0 || hasKey(columns, synonym.key) {
				continue
			}
			stems[at] = ""
			if columns[at].key, columns[at].isSynonym = synonym.key, true; columns[at].unit == "" && slices.Contains(rateSynonyms, title) {
				columns[at].unit = "Hz"
			}
		}
	}
	return columns
}

var betweenWords = strings.NewReplacer(".", "", " ", "", "-", "")

// stem makes `exec. time` the same as `exectime`, and `period / trigger` as `period`.
func stem(name string) string {
	first, _, _ := strings.Cut(name, "/")
	return betweenWords.Replace(first)
}

func synonymOf(name string) string {
	name = stem(name)
	for _, synonym := range synonyms {
		if slices.ContainsFunc(synonym.titles, func(title string) bool { return stem(title) == name }) {
			return synonym.key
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
