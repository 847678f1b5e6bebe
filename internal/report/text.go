package report

import (
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	lineWidth = 100
	// leastWidth keeps a last column from being squeezed by those before it.
	leastWidth = 40
)

// Text is for a terminal.
func (r Report) Text() (string, error) {
	p := r.page()
	top := p.Headline + "\n"
	for _, line := range p.Timers {
		top += "  " + line + "\n"
	}
	var facts [][]string
	var words [][]string
	for _, f := range p.Facts {
		facts, words = append(facts, []string{f.Label}), append(words, strings.Fields(f.Text))
	}
	sections := []string{top, p.Rates.text(), layOut(facts, words)}
	for _, t := range p.optionalTables() {
		sections = append(sections, t.text())
	}
	return strings.Join(append(sections, p.Tasks.text()), "\n"), nil
}

func (t table) text() string {
	last := len(t.Header) - 1
	cells, words := [][]string{t.Header[:last]}, [][]string{t.Header[last:]}
	for _, r := range t.Rows {
		tail := append(slices.Clone(r.Cells[last:]), r.Names...)
		for i := range len(tail) - 1 {
			tail[i] += ","
		}
		cells, words = append(cells, r.Cells[:last]), append(words, tail)
	}
	return layOut(cells, words)
}

// layOut aligns each row's cells, and wraps its words in a last column.
func layOut(cells, words [][]string) string {
	widths, indent := make([]int, len(cells[0])), 0
	for column := range widths {
		for _, row := range cells {
			widths[column] = max(widths[column], len(row[column])+2)
		}
		indent += widths[column]
	}
	var out strings.Builder
	for i, row := range cells {
		for column, cell := range row {
			out.WriteString(cell + strings.Repeat(" ", widths[column]-len(cell)))
		}
		used := 0
		for _, word := range words[i] {
			length := utf8.RuneCountInString(word)
			if used > 0 && used+1+length > max(leastWidth, lineWidth-indent) {
				out.WriteString("\n" + strings.Repeat(" ", indent))
				used = 0
			} else if used > 0 {
				out.WriteString(" ")
				used++
			}
			out.WriteString(word)
			used += length
		}
		out.WriteString("\n")
	}
	return out.String()
}
