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
	paragraphs := []string{"**" + inMarkdown(p.Verdict) + "**\n"}
	for _, s := range slices.Concat(p.Reasons, p.Details) {
		if s.Lead != "" {
			paragraphs = append(paragraphs, inMarkdown(s.Lead)+"\n")
		}
		if s.Items != nil {
			paragraphs = append(paragraphs, markdownList(s.Items))
		}
		if s.Table.Rows != nil {
			paragraphs = append(paragraphs, s.Table.markdown())
		}
	}
	return strings.Join(paragraphs, "\n"), nil
}

func inMarkdown(sentence string) string {
	return markUp(sentence, func(words string) string { return words }, codeSpan)
}

func markdownList(items []item) string {
	var out strings.Builder
	for _, item := range items {
		if out.WriteString("- "); item.Label != "" {
			fmt.Fprintf(&out, "**%s:** ", item.Label)
		}
		out.WriteString(inMarkdown(item.Text) + "\n")
	}
	return out.String()
}

func (t table) markdown() string {
	var out strings.Builder
	line := func(cells []string) { out.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(t.Header)
	line(slices.Repeat([]string{"---"}, len(t.Header)))
	names := 0
	for _, r := range t.Rows {
		var spans []string
		for _, name := range r.Names {
			spans, names = append(spans, codeSpan(name)), names+1
		}
		line(append(slices.Clone(r.Cells), strings.Join(spans, ", ")))
	}
	if len(t.Rows) < longTable || slices.ContainsFunc(t.Rows, func(r row) bool { return r.Alarming }) {
		return out.String()
	}
	return fmt.Sprintf("<details><summary>%d tasks</summary>\n\n%s\n</details>\n", names, &out)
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
