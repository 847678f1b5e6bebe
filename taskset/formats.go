package taskset

import (
	"path/filepath"
	"regexp"
	"strings"

	"chronosgen/taskset/internal/charset"
	"chronosgen/taskset/internal/csvfile"
	"chronosgen/taskset/internal/markdown"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
	"chronosgen/taskset/internal/yamlfile"
)

// readDocument returns nil if the file cannot be read at all.
func readDocument(log *source.Log, data []byte, rules table.Rules) *source.Document {
	text, ok := charset.Decode(log, data)
	if !ok {
		return nil
	}
	doc := readAnyFormat(log, text, rules)
	switch {
	case doc == nil:
		return nil
	case len(doc.Tasks) > source.MaxTasks:
		log.ForgetErrors() // or this one might not be among those shown
		log.Errorf(doc.Tasks[source.MaxTasks].At, "there are more tasks than the limit of %d", source.MaxTasks)
		return nil
	case len(doc.Tasks) == 0 && log.Errors == nil && !doc.IsTable && log.Doubts != nil:
		log.Errorf(source.Place{}, "there are no tasks yet; settle the %s comments", yamlfile.Todo)
	case len(doc.Tasks) == 0 && log.Errors == nil:
		doc.IsTable = false
		log.Errorf(source.Place{}, "there are no tasks; `chronosgen init` writes a file to start from")
	case doc.Separator != 0:
		spellSubscripts(doc.Tasks)
	}
	return doc
}

func readAnyFormat(log *source.Log, text string, rules table.Rules) *source.Document {
	extension := strings.ToLower(filepath.Ext(log.File))
	if extension == ".yaml" || extension == ".yml" {
		return yamlfile.Read(log, text, rules)
	}
	header := csvfile.FindHeader(text, rules)
	hasOurHeader := header.Fit == table.Exact
	// A title such as `Project: robot` looks like YAML, and a YAML comment can look like a header.
	isCSV := extension == ".csv" || extension == ".tsv" || hasOurHeader && !strings.HasPrefix(source.Trim(text[header.Offset:]), "# ")
	isMarkdown := extension == ".md" || extension == ".markdown"
	if !hasOurHeader && markdown.MayHaveTable(text) && (isMarkdown || !hasTasksKey.MatchString(text)) {
		// Where no table fits, the text may still be CSV or YAML that has a table's rule in it.
		mustBeMarkdown := !isCSV && !hasTasksKey.MatchString(text) && (isMarkdown || header.Fit == table.NoFit && !startsLikeYAML(text))
		if doc, found := markdown.Read(log, text, rules, mustBeMarkdown); found {
			return doc
		}
	}
	switch {
	case isMarkdown && !isCSV && !hasTasksKey.MatchString(text):
		log.Errorf(source.Place{}, "there is no Markdown table with a period column; begin one with `| Task | Period |`, and below that `|---|---|` with as many cells")
		return nil
	case !hasOurHeader && (extension == ".xml" || xmlStart.MatchString(text)):
		log.Errorf(source.Place{}, "this is XML, which chronosgen does not read; list the tasks in YAML, JSON, CSV or a Markdown table, as in `name,period`")
		return nil
	case !isCSV && (extension == ".json" || startsLikeYAML(text) && jsonStart.MatchString(text)):
		return yamlfile.ReadJSON(log, text, rules)
	case !isCSV && startsLikeYAML(text):
		return yamlfile.Read(log, text, rules)
	}
	return csvfile.Read(log, text, header, rules)
}

var (
	xmlStart    = regexp.MustCompile(`\A\s*<[?!\pL]`)
	jsonStart   = regexp.MustCompile(`\A\s*[{\[]`)
	hasTasksKey = regexp.MustCompile(`(?im)(?:^|[{,])\s*["']?tasks["']?\s*:\s*(?:[\[&*#]|-[ \n]+[{"'<*&]|-\s+\w+\s*:)`)
)

var yamlStart = regexp.MustCompile(`\A(?:---|%YAML|[{-]|\[\s*(?:[{\]]|\z)|["']?[\w-]+["']?\s*:(?:[\s\x{a0}]|\z))`)

func startsLikeYAML(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return yamlStart.MatchString(line[:min(len(line), source.MaxValueBytes)])
		}
	}
	return false
}
