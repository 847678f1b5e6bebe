package taskset

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// A table reads the records of a CSV file from its header on, and knows where their cells are.
type table struct {
	*csv.Reader
	text       string
	linesAbove int
	// The last place asked for: its line as the reader counts, its offset within that line, and how many
	// characters come before it there. Cells come in order, so no text is counted twice.
	line, lineStart, offset, characters int
}

// place converts a line and a byte column of the reader's.
func (t *table) place(line, column int) place {
	for ; t.line < line; t.line++ {
		t.lineStart += strings.IndexByte(t.text[t.lineStart:], '\n') + 1
		t.offset, t.characters = 0, 0
	}
	rest := t.text[t.lineStart:]
	offset := min(max(column-1, t.offset), len(rest))
	t.characters += utf8.RuneCountInString(rest[t.offset:offset])
	t.offset = offset
	return place{line: t.linesAbove + line, column: t.characters + 1}
}

func (t *table) cell(record []string, i int) value {
	return value{text: trim(record[i]), at: t.place(t.FieldPos(i))}
}

func (p *parser) readCSV(text string, h header) *document {
	body := text[h.offset:]
	readable := narrowRecords(body, h.separator)
	t := &table{Reader: newCSVReader(readable, h.separator), text: body, linesAbove: h.line - 1, line: 1}

	doc := &document{separator: h.separator}
	var columns []column
	mayBeUnits := true
	for len(doc.tasks) <= maxTasks && !p.hasEnough() {
		record, err := t.Read()
		switch {
		case errors.Is(err, io.EOF) && len(readable) < len(body):
			p.errorf(placeAt(text, h.offset+len(readable)), "this row has more columns than the limit of %d; delete those that are not needed", maxColumns)
			return nil
		case errors.Is(err, io.EOF):
			p.finishTable(doc.tasks)
			return doc
		case err != nil:
			// After a stray quote there is no telling where cells end.
			p.csvSyntaxError(t, err)
			return doc
		case !slices.ContainsFunc(record, func(cell string) bool { return trim(cell) != "" }):
		case columns == nil:
			cells := make([]value, len(record))
			for i := range record {
				cells[i] = t.cell(record, i)
			}
			if columns = p.columns(cells, !h.complete()); columns == nil {
				return nil
			}
			p.checkTitle(text[:h.offset], columns)
		case mayBeUnits && takeUnits(columns, record):
			mayBeUnits = false
		default:
			mayBeUnits = false
			doc.tasks = append(doc.tasks, p.csvRow(t, columns, record))
		}
	}
	return doc
}

// narrowRecords returns the text before the first record with too many cells, which the reader would
// otherwise hold in memory all at once.
func narrowRecords(text string, separator rune) string {
	start, cells, quoted := 0, 1, false
	for i := range len(text) {
		switch c := rune(text[i]); {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '\n':
			start, cells = i+1, 1
		case c == separator:
			if cells++; cells > maxColumns {
				return text[:start]
			}
		}
	}
	return text
}

func (p *parser) csvSyntaxError(t *table, err error) {
	var at place
	if syntax := new(csv.ParseError); errors.As(err, &syntax) {
		if syntax.StartLine < syntax.Line {
			p.errorf(t.place(syntax.StartLine, 1), "not valid CSV: a quote in this row is not closed where its cell ends; close it, and double any quote inside the cell")
			return
		}
		at, err = t.place(syntax.Line, syntax.Column), syntax.Err
	}
	p.errorf(at, "not valid CSV: %v; put the whole cell in quotes, and double any quote inside it", err)
}

func (p *parser) csvRow(t *table, columns []column, record []string) row {
	result := row{at: t.cell(record, 0).at, values: map[string]value{}}
	for i, text := range record {
		if trim(text) == "" {
			continue
		}
		cell := t.cell(record, i)
		if t.Comma == ',' && i > 0 && i <= len(columns) && splitsThousands(columns[i-1], record[i-1], text) {
			p.errorf(cell.at, "the comma in %q ends the cell, though it seems to group thousands; write the number without it", record[i-1]+","+text)
			return row{at: result.at, flawed: true}
		}
		if i >= len(columns) {
			p.errorf(cell.at, "this row has more cells than the header; put quotes around a cell that holds a %q, be it a name or a number", t.Comma)
			break
		}
		p.takeCell(&result, &columns[i], cell)
	}
	if name := result.values["name"]; strings.HasPrefix(name.text, "#") {
		p.warnf(name.at, "%q is read as a task, since CSV has no comments; delete the row if it is none", name.text)
	}
	return result
}

// splitsThousands recognises the halves of an unquoted 1,000. Other halves, as of 2,500, could be two
// honest cells.
func splitsThousands(c column, left, right string) bool {
	rest, zeros := strings.CutPrefix(right, "000")
	return zeros && strings.TrimLeft(rest, digits) == rest && len(left) <= 3 && allDigits(left) && slices.Contains(measuredKeys, c.key)
}
