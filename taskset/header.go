package taskset

import (
	"cmp"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A header is the line of a CSV file that names the columns, or the nearest thing to it.
type header struct {
	offset, line int
	separator    rune
	titles       []string
}

var separatorLine = regexp.MustCompile(`\A"?(?i:sep)=([\t !#-/:-@\\^|~])`)

// findHeader tries each line near the top with each separator. Only the right separator splits a
// header into known names, so neither a title nor decimal commas can mislead it.
func findHeader(text string) header {
	text = text[:min(len(text), maxHeaderBytes)]
	separators := ",;\t"
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separators = declared[1] + separators
	}

	best, bestScore := header{line: 1, separator: ','}, 0
	var bySynonyms header
	offset, number := 0, 1
	for line := range strings.Lines(text) {
		for _, separator := range separators {
			// A quoted title may go on past the end of its line.
			reader := newCSVReader(text[offset:], separator)
			reader.LazyQuotes = true // a stray quote is reported when the header is read for good
			titles, err := reader.Read()
			if err != nil || trim(line) == "" {
				continue
			}
			candidate := header{offset, number, separator, titles}
			if len(titles) > maxColumns || candidate.complete() {
				return candidate
			}
			if bySynonyms.titles == nil && isComplete(withSynonyms(columnsFor(titles))) {
				bySynonyms = candidate
			}
			if score := candidate.score(); score > bestScore {
				best, bestScore = candidate, score
			}
		}
		if offset, number = offset+len(line), number+1; number > maxHeaderLine {
			break
		}
	}
	if bySynonyms.titles != nil {
		return bySynonyms
	}
	return best
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	// With tabs this would swallow empty cells, and shift the rest.
	reader.TrimLeadingSpace = !unicode.IsSpace(separator)
	return reader
}

func (h header) complete() bool { return isComplete(columnsFor(h.titles)) }

// score is higher for a line that was more likely meant as the header.
func (h header) score() int {
	score := min(len(h.titles), 2)
	for _, title := range h.titles {
		if columnFor(title).key != "" {
			score += 2
		}
	}
	return score
}

// columns checks the header's cells, and returns nil if no row could be read by them.
func (p *parser) columns(cells []value, synonymsToo bool) []column {
	columns := columnsFor(textsOf(cells))
	if synonymsToo {
		columns = withSynonyms(columns)
	}
	p.dropSymbols(columns, cells, !synonymsToo)
	misspelt := map[string]value{}
	for i, cell := range cells {
		c := columns[i]
		isRepeated := c.key != "" && slices.ContainsFunc(columns[:i], func(earlier column) bool { return earlier.name == c.name })
		switch {
		case isRepeated && mayBeForeign(c.key):
			p.warnf(cell.at, "ignoring %q, the second %s column", cell.text, c.name)
			c.key = ""
		case isRepeated:
			p.errorf(cell.at, "column %q is the second %s column; remove or rename one", cell.text, c.name)
			c.key = ""
		case c.isSynonym:
			p.warnf(cell.at, "reading the column %q as %s", cell.text, c.key)
		case c.key == "" && cell.text != "" && !slices.Contains(rowNumberTitles, c.name):
			c.mayMean = c.overlookedKey(columns)
			meant := cmp.Or(c.mayMean, meantKey(c.name, taskKeys), topicOf(c.name))
			if hasKey(columns, meant) && c.mayMean == "" {
				meant = ""
			}
			misspelt[meant] = cell
			advice := didYouMean(meant)
			if meant == "wcet" && c.unit == "" {
				advice += " If its numbers are bare, add their unit, as in `wcet (ms)`"
			}
			p.warnf(cell.at, "ignoring the unknown column %q%s", cell.text, advice)
		}
		columns[i] = c
	}
	for i, cell := range cells {
		p.checkTitleRemark(cell, columns[i], columns)
	}

	usable, reported := true, false
	for _, key := range requiredKeys {
		if hasKey(columns, key) {
			continue
		}
		usable = false
		if cell, ok := misspelt[key]; ok {
			p.errorf(cell.at, "the header has no %s column, and %q is unknown%s", key, cell.text, didYouMean(key))
		} else if !reported {
			reported = true
			p.errorf(cells[0].at, "the header has no %s column; one of the first %d lines must name the columns, as in `name,period`, with commas, semicolons or tabs between",
				key, maxHeaderLine)
		}
	}
	if !usable {
		return nil
	}
	return columns
}
