// Package table says what the titles and the cells of a table of tasks mean, whatever format holds it.
package table

import (
	"regexp"
	"slices"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/number"
	"chronosgen/taskset/internal/source"
)

// Rules say how titles are read.
type Rules struct {
	keys.Vocabulary
	// IsImport reads as much as can be read, since the user will see the result and correct it.
	IsImport bool
	// Named has the columns that the user has explained.
	Named []NamedColumn
}

// A Reader takes the rows below a header, and makes a document of them.
type Reader struct {
	log     *source.Log
	rules   Rules
	columns []column
	doc     source.Document
	// hasRows is false until the first row, which alone may give units.
	hasRows bool
	// rowUnits has the cell of each row that names a unit for the others.
	rowUnits []source.Value
}

// A Cell is not empty. Its Index is that of its column.
type Cell struct {
	Index int
	source.Value
}

// Add takes the next row.
func (t *Reader) Add(at source.Place, cells []Cell) {
	if len(cells) == 0 {
		return
	}
	isFirst := !t.hasRows
	if t.hasRows = true; isFirst && takeUnits(t.columns, cells) {
		return
	}
	if t.isTotal(cells) {
		t.log.Notef(cells[0].At, "skipping %q, a row of totals", cells[0].Text)
		return
	}
	row := source.Row{At: at, Values: map[string]source.Value{}, Cells: t.keep(cells)}
	t.rowUnits = append(t.rowUnits, source.Value{})
	for _, cell := range cells {
		if cell.Index >= len(t.columns) {
			t.log.Errorf(cell.At, "this row has more cells than the header; put quotes around a cell that holds a %q, be it a name or a number", t.doc.Separator)
			break
		}
		t.take(&row, &t.columns[cell.Index], cell.Value)
	}
	t.doc.Tasks = append(t.doc.Tasks, row)
}

// AddFlawed takes a row whose cells cannot be told apart, for which an error has been reported.
func (t *Reader) AddFlawed(at source.Place, cells []Cell) {
	t.hasRows = true
	t.doc.Tasks, t.rowUnits = append(t.doc.Tasks, source.Row{At: at, Flawed: true, Cells: t.keep(cells)}), append(t.rowUnits, source.Value{})
}

func (t *Reader) keep(cells []Cell) (kept []source.Value) {
	if !t.rules.IsImport {
		return nil
	}
	for _, cell := range cells {
		if cell.Index < len(t.columns) {
			cell.Column = t.columns[cell.Index].title
		}
		kept = append(kept, cell.Value)
	}
	return kept
}

// Width is the number of columns.
func (t *Reader) Width() int { return len(t.columns) }

// KeyOf returns the zero Key for a column that is ignored.
func (t *Reader) KeyOf(index int) *keys.Key { return t.columns[index].key }

// IsFull says that further rows would change nothing, as the file is refused.
func (t *Reader) IsFull() bool { return len(t.doc.Tasks) > source.MaxTasks || t.log.IsFull() }

func (t *Reader) take(row *source.Row, c *column, cell source.Value) {
	key := c.key
	cell.Unit, cell.Column, cell.IsTentative = c.unit, c.title, c.isTentative || key.Is(keys.Tentative)
	_, repeated := row.Values[key.Name]
	switch {
	case c.title == "" && !c.isNamed:
		t.log.Warnf(cell.At, "ignoring %q and the rest of its column, which has no name in the header", cell.Text)
		c.isNamed = true // one warning is enough
	case key == noKey:
		t.ignore(row, c, cell)
	case !key.Is(keys.FreeText) && !key.IsRequired() && source.IsPlaceholder(cell.Text):
	case !cell.IsTentative && !t.log.IsShortEnough(key.Name, cell):
		row.Flawed = true
	case key.Alias != "" && number.IsZero(cell.Text): // a sheet may have both an offset and a phase of 0
	case repeated:
		t.log.Errorf(cell.At, "column %q gives this task's %s a second time; keep one", c.title, key.Name)
	default:
		// A tentative column that a release ignored for such a cell stays ignored.
		if key.Is(keys.TakesRemarks) && !key.Is(keys.Tentative) {
			cell.Text = withoutStars(cell.Text)
			cell = t.withoutPrefix(key, cell)
		}
		if key.Is(keys.TakesRemarks) {
			cell = t.withoutRemark(key, cell)
		}
		row.Values[key.Name] = cell
	}
}

var startsWithNumber = regexp.MustCompile(`\A\PL*[0-9]`)

func (t *Reader) ignore(row *source.Row, c *column, cell source.Value) {
	cell.Text = cell.Text[:min(len(cell.Text), source.MaxValueBytes)]
	c.hasNumbers = c.hasNumbers || startsWithNumber.MatchString(source.Plain(cell.Text))
	if c.mayMean != "" {
		row.Ignored = append(row.Ignored, source.IgnoredCell{Value: cell, MayMean: c.mayMean})
	}
	if unitTitle.MatchString(c.name) && roughMicroseconds("1", source.Keyword(cell.Text)) > 0 {
		t.rowUnits[len(t.rowUnits)-1] = cell
		t.nameUnit(source.Keyword(cell.Text))
	}
}

func (t *Reader) nameUnit(unit string) {
	if symbol := units.Symbol(unit); !slices.Contains(t.doc.UnitsNamed, symbol) {
		t.doc.UnitsNamed = append(t.doc.UnitsNamed, symbol)
	}
}

// takeUnits applies a row that has only units, as some sheets have below the header. It reports
// whether the row is one.
func takeUnits(columns []column, cells []Cell) bool {
	found := map[int]string{}
	for _, cell := range cells {
		if cell.Index >= len(columns) {
			break
		}
		word := strings.Trim(source.Plain(cell.Text), " ()[]-–")
		switch key := columns[cell.Index].key; {
		case key == noKey || word == "" || key.Is(keys.Tentative) && !isUnit(word):
		case key.Name == "name":
			if !strings.EqualFold(word, "unit") && !strings.EqualFold(word, "units") {
				return false
			}
		case strings.ContainsAny(word, source.Digits):
			return false
		default:
			found[cell.Index] = word
		}
	}
	// Dashes alone say that there are none.
	anyUnit := len(found) == 0 && slices.ContainsFunc(cells, func(cell Cell) bool { return cell.Text == "-" })
	for i, word := range found {
		// A unit that contradicts the header's is left to be reported as a bad value.
		if _, inTitle := cutUnit(columns[i].title); inTitle != "" && !strings.EqualFold(inTitle, word) {
			return false
		}
		anyUnit = anyUnit || isUnit(word)
	}
	if anyUnit {
		for i, word := range found {
			columns[i].unit, columns[i].statesUnit = word, true
		}
	}
	return anyUnit
}
