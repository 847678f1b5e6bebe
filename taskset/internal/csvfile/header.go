package csvfile

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// The header must be within these bounds of the file's start.
const (
	maxHeaderLine  = 100
	maxHeaderBytes = 64 << 10
)

// A Header is the line that names the columns, or the nearest thing to it.
type Header struct {
	// Offset is that of its first byte.
	Offset    int
	Fit       table.Fit
	line      int
	separator rune
}

var separatorLine = regexp.MustCompile(`\A"?(?i:sep)=([\t !#-/:-@\\^|~])`)

// FindHeader tries each line near the top with each separator. Only the right separator splits a
// header into known names, so neither a title nor decimal commas can mislead it.
func FindHeader(text string, rules table.Rules) Header {
	text = text[:min(len(text), maxHeaderBytes)]
	separators := ",;\t"
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separators = declared[1] + separators
	}

	best, bestScore := Header{Fit: table.NoFit, line: 1, separator: ','}, 0
	offset, number := 0, 1
	for line := range strings.Lines(text) {
		for _, separator := range separators {
			// A quoted title may go on past the end of its line.
			reader := newReader(text[offset:], separator)
			reader.LazyQuotes = true // a stray quote is reported when the header is read for good
			titles, err := reader.Read()
			if err != nil || source.Trim(line) == "" {
				continue
			}
			if len(titles) > source.MaxColumns {
				return Header{offset, table.NoFit, number, separator}
			}
			candidate := Header{offset, rules.Fit(titles), number, separator}
			if candidate.Fit == table.Exact {
				return candidate
			}
			if score := rules.Likeness(titles); candidate.Fit < best.Fit || best.Fit == table.NoFit && score > bestScore {
				best, bestScore = candidate, score
			}
		}
		if offset, number = offset+len(line), number+1; number > maxHeaderLine {
			break
		}
	}
	return best
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	// With tabs this would swallow empty cells, and shift the rest.
	reader.TrimLeadingSpace = !unicode.IsSpace(separator)
	return reader
}

// checkAbove looks at the lines above the header, which may seem to have an effect.
func checkAbove(log *source.Log, above string, rules table.Rules, tasks *table.Reader) {
	offset := 0
	for line := range strings.Lines(above) {
		if end := strings.IndexAny(line, ",;\t:="); end >= 0 {
			if key := source.Keyword(source.Trim(line[:end])); slices.Contains(rules.Settings.Names(), key) {
				log.Warnf(source.PlaceAt(above, offset), "ignoring this line above the header; a CSV file's settings come from flags, here --%s", keys.Flag(key))
			}
		}
		tasks.Caption(line, func(within int) source.Place { return source.PlaceAt(above, offset+within) })
		offset += len(line)
	}
}
