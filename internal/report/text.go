package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	lineWidth = 100
	// leastWidth keeps a last column from being squeezed by those before it.
	leastWidth = 40
)

// Text is for a terminal. Its first line is the whole verdict, however long.
func (r Report) Text() (string, error) {
	p := r.page()
	paragraphs := []string{plain(p.Verdict) + "\n"}
	for _, s := range slices.Concat(p.Reasons, p.Details) {
		paragraphs = append(paragraphs, s.text())
	}
	return strings.Join(paragraphs, "\n"), nil
}

func (s section) text() string {
	var text, indent string
	if s.Lead != "" {
		text, indent = layOut([][]string{nil}, [][]string{strings.Fields(plain(s.Lead))}), "  "
	}
	var labels, words [][]string
	for _, item := range s.Items {
		labels, words = append(labels, []string{indent + cmp.Or(item.Label, "-")}), append(words, strings.Fields(plain(item.Text)))
	}
	return text + layOut(labels, words) + s.Table.text()
}

func (t table) text() string {
	if t.Rows == nil {
		return ""
	}
	last := len(t.Header) - 1
	cells, words := [][]string{t.Header[:last]}, [][]string{t.Header[last:]}
	for _, r := range t.Rows {
		names := slices.Clone(r.Names)
		for i := range len(names) - 1 {
			names[i] += ","
		}
		cells, words = append(cells, r.Cells), append(words, names)
	}
	return layOut(cells, words)
}

// layOut aligns each row's cells, and wraps its words in a last column.
func layOut(cells, words [][]string) string {
	if cells == nil {
		return ""
	}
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
