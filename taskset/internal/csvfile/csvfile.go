// Package csvfile reads a table of tasks as a spreadsheet saves it.
package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// records are those of a CSV file from its header on. They know where their cells are.
type records struct {
	*csv.Reader
	text       string
	linesAbove int
	// The last place asked for: its line as the reader counts, its offset within that line, and how many
	// characters come before it there. Cells come in order, so no text is counted twice.
	line, lineStart, offset, characters int
}

// place converts a line and a byte column of the reader's.
func (t *records) place(line, column int) source.Place {
	for ; t.line < line; t.line++ {
		t.lineStart += strings.IndexByte(t.text[t.lineStart:], '\n') + 1
		t.offset, t.characters = 0, 0
	}
	rest := t.text[t.lineStart:]
	offset := min(max(column-1, t.offset), len(rest))
	t.characters += utf8.RuneCountInString(rest[t.offset:offset])
	t.offset = offset
	return source.Place{Line: t.linesAbove + line, Column: t.characters + 1}
}

func (t *records) cell(record []string, i int) source.Value {
	return source.Value{Text: source.Trim(record[i]), At: t.place(t.FieldPos(i))}
}

// Read returns nil if the table cannot be read at all.
func Read(log *source.Log, text string, h Header, rules table.Rules) *source.Document {
	body := text[h.Offset:]
	readable := narrowRecords(body, h.separator)
	t := &records{Reader: newReader(readable, h.separator), text: body, linesAbove: h.line - 1, line: 1}

	var tasks *table.Reader
	isCutShort := true
	for tasks == nil || !tasks.IsFull() {
		record, err := t.Read()
		if errors.Is(err, io.EOF) && len(readable) < len(body) {
			log.Errorf(source.PlaceAt(text, h.Offset+len(readable)), "this row has more columns than the limit of %d; delete those that are not needed", source.MaxColumns)
			return nil
		} else if err != nil {
			if isCutShort = !errors.Is(err, io.EOF); isCutShort {
				t.reportSyntax(log, err)
			}
			break // after a stray quote there is no telling where cells end
		}
		switch {
		case !slices.ContainsFunc(record, func(cell string) bool { return source.Trim(cell) != "" }):
		case tasks != nil:
			t.addRow(log, tasks, record)
		default:
			header := table.Header{Separator: h.separator, Layout: layout}
			for i := range record {
				header.Titles = append(header.Titles, t.cell(record, i))
			}
			if tasks = rules.NewReader(log, header); tasks == nil {
				return nil
			}
			checkAbove(log, text[:h.Offset], rules, tasks)
		}
	}
	if tasks == nil {
		return &source.Document{}
	}
	doc := tasks.Finish()
	doc.IsCutShort = isCutShort
	return doc
}

var layout = fmt.Sprintf("one of the first %d lines must name the columns, as in `name,period`, with commas, semicolons or tabs between", maxHeaderLine)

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
			if cells++; cells > source.MaxColumns {
				return text[:start]
			}
		}
	}
	return text
}

func (t *records) reportSyntax(log *source.Log, err error) {
	var at source.Place
	if syntax := new(csv.ParseError); errors.As(err, &syntax) {
		if syntax.StartLine < syntax.Line {
			log.Errorf(t.place(syntax.StartLine, 1), "not valid CSV: a quote in this row is not closed where its cell ends; close it, and double any quote inside the cell")
			return
		}
		at, err = t.place(syntax.Line, syntax.Column), syntax.Err
	}
	log.Errorf(at, "not valid CSV: %v; put the whole cell in quotes, and double any quote inside it", err)
}

func (t *records) addRow(log *source.Log, tasks *table.Reader, record []string) {
	at := t.cell(record, 0).At
	var cells []table.Cell
	add := tasks.Add
	for i, text := range record {
		if source.Trim(text) == "" {
			continue
		}
		cell := t.cell(record, i)
		if t.Comma == ',' && i > 0 && i <= tasks.Width() && tasks.KeyOf(i-1).Is(keys.Measured) && splitsThousands(record[i-1], text) {
			log.Errorf(cell.At, "the comma in %q ends the cell, though it seems to group thousands; write the number without it", record[i-1]+","+text)
			add = tasks.AddFlawed
		}
		if i < tasks.Width() && tasks.KeyOf(i).Name == "name" && strings.HasPrefix(cell.Text, "#") {
			log.Warnf(cell.At, "%q is read as a task, since CSV has no comments; delete the row if it is none", cell.Text)
		}
		cells = append(cells, table.Cell{Index: i, Value: cell})
	}
	add(at, cells)
}

// splitsThousands recognises the halves of an unquoted 1,000. Other halves, as of 2,500, could be two
// honest cells.
func splitsThousands(left, right string) bool {
	rest, zeros := strings.CutPrefix(right, "000")
	return zeros && strings.TrimLeft(rest, source.Digits) == rest && len(left) <= 3 && source.AllDigits(left)
}
