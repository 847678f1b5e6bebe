package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// longTable is the number of rows from which a table is folded, unless some row is alarming.
const longTable = 16

// Markdown is GitHub's, for a comment on a pull request.
func (r Report) Markdown() (string, error) {
	p := r.page()
	var out strings.Builder
	fmt.Fprintf(&out, "**%s**\n\n", p.Headline)
	for _, line := range p.Timers {
		fmt.Fprintf(&out, "- %s\n", line)
	}
	out.WriteString("\n" + p.Rates.markdown() + "\n")
	for _, f := range p.Facts {
		fmt.Fprintf(&out, "- **%s:** %s\n", f.Label, f.Text)
	}
	for _, t := range p.optionalTables() {
		out.WriteString("\n" + t.markdown())
	}
	if len(p.Tasks.Rows) < longTable || slices.ContainsFunc(p.Tasks.Rows, func(r row) bool { return r.Alarming }) {
		out.WriteString("\n" + p.Tasks.markdown())
	} else {
		fmt.Fprintf(&out, "\n<details><summary>%d tasks</summary>\n\n%s\n</details>\n", len(r.Plan.Set.Tasks), p.Tasks.markdown())
	}
	return out.String(), nil
}

func (t table) markdown() string {
	var out strings.Builder
	line := func(cells []string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(t.Header)
	line(slices.Repeat([]string{"---"}, len(t.Header)))
	for _, r := range t.Rows {
		cells := slices.Clone(r.Cells)
		if r.Names != nil {
			var spans []string
			for _, name := range r.Names {
				spans = append(spans, codeSpan(name))
			}
			cells = append(cells, strings.Join(spans, ", "))
		}
		line(cells)
	}
	return out.String()
}

// codeSpan keeps a name from being markup, a link or a mention of somebody.
func codeSpan(name string) string {
	if !strings.ContainsAny(name, "`|") {
		return "`" + name + "`"
	}
	var out strings.Builder
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == ' ' {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "&#%d;", r)
		}
	}
	return "<code>" + out.String() + "</code>"
}
