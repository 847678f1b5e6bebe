package markdown

import (
	"regexp"
	"strings"

	"chronosgen/taskset/internal/source"
)

const (
	maxBytes = 1 << 20
	maxCells = 200_000
)

var (
	delimiterRow = regexp.MustCompile(`(?m)^[ \t>|:-]*(?:-[ \t:]*\||\|[ \t:]*-)[ \t|:-]*$`)
	deepNesting  = regexp.MustCompile(`(?m)^(?:[ \t]*(?:[-*+][ \t]|[0-9]+[.)][ \t]|>)){100}`)
)

// isSafeToParse bounds the library's work. It fills up every line below a header to that header's width.
func isSafeToParse(log *source.Log, text string) bool {
	if len(text) > maxBytes {
		log.Errorf(source.Place{}, "the file is larger than the limit of %d MiB for Markdown; put the table in a file of its own, or use CSV", maxBytes>>20)
		return false
	}
	if deep := deepNesting.FindStringIndex(text); deep != nil {
		log.Errorf(source.PlaceAt(text, deep[0]), "lists and quotes are nested deeper than the limit of 100 levels; put the table in a file of its own")
		return false
	}
	cells, width := 0, 0
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" {
			width = 0
		} else if delimiterRow.MatchString(line) {
			width = max(width, strings.Count(line, "|")+1)
		}
		if cells += width; cells > maxCells {
			log.Errorf(source.Place{}, "the tables have more cells than the limit of %d; delete those that are not needed, or use CSV", maxCells)
			return false
		}
	}
	return true
}

// MayHaveTable is cheap, and false only for text that has none.
func MayHaveTable(text string) bool {
	return strings.Contains(text, "|") && delimiterRow.MatchString(text)
}
