package taskset

import (
	"path/filepath"
	"regexp"
	"strings"
)

// A document is a file of any format, split into values that are still text.
type document struct {
	settings          map[string]value
	tasks, background []row
	// separator is zero for YAML.
	separator rune
}

type row struct {
	at     place
	values map[string]value // empty values are left out
	// overlooked and unit are cells of ignored columns, which a verdict must not contradict.
	overlooked []overlookedCell
	unit       value
	// flawed says that an error has been reported which may be why a value is missing.
	flawed bool
}

type value struct {
	text string
	// unit is for a bare number, where a column's header gives one.
	unit string
	// statesUnit is as for its column.
	statesUnit bool
	// column is the title of a table's cell.
	column string
	// remark is what was cut from the text, such as `highest` from `1 (highest)`.
	remark string
	at     place
}

func (p *parser) read(data []byte) *document {
	if len(data) > MaxFileSize {
		p.errorf(place{}, "the file is larger than the limit of %d MiB", MaxFileSize>>20)
		return nil
	}
	text, ok := p.decode(data)
	if !ok {
		return nil
	}

	doc := p.readAnyFormat(text)
	switch {
	case doc == nil:
		return nil
	case len(doc.tasks) > maxTasks:
		p.forgetProblems() // or this one might not be among those shown
		p.errorf(doc.tasks[maxTasks].at, "there are more tasks than the limit of %d", maxTasks)
		return nil
	case len(doc.tasks) == 0 && len(p.problems) == 0:
		p.errorf(place{}, "there are no tasks; `chronosgen init` writes a file to start from")
	}
	return doc
}

func (p *parser) readAnyFormat(text string) *document {
	extension := strings.ToLower(filepath.Ext(p.file))
	if extension == ".yaml" || extension == ".yml" {
		return p.readYAML(text)
	}
	h := findHeader(text)
	// A title such as `Project: robot` looks like YAML, and a YAML comment can look like a header.
	isTable := extension == ".csv" || extension == ".tsv" || h.complete() && !strings.HasPrefix(trim(text[h.offset:]), "# ")
	isMarkdown := extension == ".md" || extension == ".markdown"
	if !h.complete() && strings.Contains(text, "|") && delimiterRow.MatchString(text) && (isMarkdown || !hasTasksKey.MatchString(text)) {
		if !p.safeAsMarkdown(text) {
			return nil
		}
		if file := parseMarkdown(text); file.tasks != nil {
			return p.readMarkdown(file)
		}
	}
	switch {
	case isMarkdown && !isTable && !hasTasksKey.MatchString(text):
		p.errorf(place{}, "there is no Markdown table with a period column; begin one with `| Task | Period |`, and below that `|---|---|` with as many cells")
		return nil
	case !h.complete() && (extension == ".xml" || xmlStart.MatchString(text)):
		p.errorf(place{}, "this is XML, which chronosgen does not read; list the tasks in YAML, JSON, CSV or a Markdown table, as in `name,period`")
		return nil
	case !isTable && (extension == ".json" || startsLikeYAML(text)):
		return p.readYAML(text)
	}
	return p.readCSV(text, h)
}

var (
	xmlStart    = regexp.MustCompile(`\A\s*<[?!\pL]`)
	hasTasksKey = regexp.MustCompile(`(?im)(?:^|[{,])\s*["']?tasks["']?\s*:\s*(?:[\[&*#]|-[ \n]+[{"'<*&]|-\s+\w+\s*:)`)
)

var yamlStart = regexp.MustCompile(`\A(?:---|%YAML|[{-]|\[\s*(?:[{\]]|\z)|["']?[\w-]+["']?\s*:(?:[\s\x{a0}]|\z))`)

func startsLikeYAML(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return yamlStart.MatchString(line[:min(len(line), maxValueBytes)])
		}
	}
	return false
}

func (p *parser) shortEnough(key string, v value) bool {
	if len(v.text) > maxValueBytes {
		p.errorf(v.at, "%s %q is longer than the limit of %d bytes; shorten it", key, v.text, maxValueBytes)
	}
	return len(v.text) <= maxValueBytes
}
