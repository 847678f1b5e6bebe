package report

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A page is what the three formats for people have in common. Users' text is only in the tables' Names, and
// in sentences that took it from named().
type page struct {
	Verdict string
	Passes  bool
	// Reasons are about the verdict, and Details about the rest of the plan.
	Reasons, Details []section
}

// A section has any of its parts, in this order.
type section struct {
	// Title is for HTML alone.
	Title string
	Lead  string
	// Either all items have labels, or none has.
	Items []item
	Table table
}

type item struct{ Label, Text string }

// A table's last column is the Names.
type table struct {
	Header []string
	Rows   []row
}

type row struct {
	Cells, Names []string
	// Alarming is for tasks that keep the plan from passing.
	Alarming bool
}

func (r Report) page() page {
	// The advice stays on the first screen, however many tasks miss.
	const reasonsBeforeAdvice = 3
	reasons := withContent(r.reasons()...)
	return page{
		Verdict: r.verdictLine(),
		Passes:  r.Passes(),
		Reasons: withContent(slices.Insert(reasons, min(len(reasons), reasonsBeforeAdvice), r.remedySection(), r.baseSection())...),
		Details: withContent(
			section{Title: "Tasks", Table: r.tasksTable()},
			section{Title: "Background load", Table: backgroundTable(r.Plan)},
			section{Title: "Workers", Table: workersTable(r.Plan)},
			section{Title: "Moved periods", Table: movesTable(r.Plan)},
			section{Title: "Load and costs", Items: r.facts()},
		),
	}
}

func withContent(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return s.Lead == "" && s.Items == nil && s.Table.Rows == nil })
}

// addTask puts tasks that are alike in one row, if they come one after another.
func (t *table) addTask(name string, cells ...string) *row {
	if len(t.Rows) == 0 || !slices.Equal(t.Rows[len(t.Rows)-1].Cells, cells) {
		t.Rows = append(t.Rows, row{Cells: cells})
	}
	last := &t.Rows[len(t.Rows)-1]
	last.Names = append(last.Names, printable(name))
	return last
}

// printable keeps a name from breaking a table or steering a terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.Quote(name)
	}
	return name
}

// nameMark cannot occur in a quoted name.
const nameMark = "\x00"

// named puts a user's text into a sentence, so that each format can find it there and keep it from being markup.
func named(name string) string { return nameMark + strconv.Quote(name) + nameMark }

// plain is a sentence for a terminal, with its names in quotes.
func plain(sentence string) string { return strings.ReplaceAll(sentence, nameMark, "") }

// markUp writes a sentence's own words with one function, and its names with another.
func markUp(sentence string, words, name func(string) string) string {
	parts := strings.Split(sentence, nameMark)
	for i, part := range parts {
		if i%2 == 0 {
			parts[i] = words(part)
		} else {
			unquoted, _ := strconv.Unquote(part)
			parts[i] = name(printable(unquoted))
		}
	}
	return strings.Join(parts, "")
}

// listed joins the first few of some words, and counts the rest.
func listed(words []string) string {
	const most = 5
	if len(words) > most {
		words = append(slices.Clone(words[:most-1]), strconv.Itoa(len(words)-most+1)+" more")
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
