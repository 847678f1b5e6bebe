package report

import (
	_ "embed"
	"html/template"
	"regexp"
	"strings"

	"chronosgen/internal/gantt"
)

//go:embed plan.html.tmpl
var htmlSource string

// A figure's Caption follows the words that say how to read it.
type figure struct {
	Chart   gantt.Chart
	Caption string
}

// HTML is one page that needs no other file.
func (r Report) HTML() (string, error) {
	parsed, err := template.New("plan").Funcs(template.FuncMap{"sentence": inHTML}).Parse(htmlSource)
	if err != nil {
		return "", err
	}
	view := struct {
		page
		ChartStyle          template.CSS
		Tightest            string
		WorstCase, Timeline figure
	}{page: r.page(), ChartStyle: gantt.StyleSheet, Timeline: timeline(r.Plan)}
	if task, drawn, ok := r.worstCase(); ok {
		view.Tightest, view.WorstCase = r.name(task), drawn
	}
	var out strings.Builder
	err = parsed.Execute(&out, view)
	return out.String(), err
}

var backquoted = regexp.MustCompile("`([^`]*)`")

func inHTML(sentence string) template.HTML {
	return template.HTML(markUp(sentence,
		func(words string) string {
			return backquoted.ReplaceAllString(template.HTMLEscapeString(words), "<code>$1</code>")
		},
		func(name string) string { return `<bdi class="name">` + template.HTMLEscapeString(name) + "</bdi>" }))
}
