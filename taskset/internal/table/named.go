package table

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"chronosgen/internal/suggest"
	"chronosgen/taskset/internal/source"
)

// A NamedColumn is one argument of --column.
type NamedColumn struct {
	title   string
	meaning column
}

var columnFlag = source.Place{Flag: "--column"}

// NameColumns reads arguments of the form TITLE=KEY. The key is spelt as a title would be, so it may have a unit.
func (r Rules) NameColumns(log *source.Log, arguments []string) (all []NamedColumn) {
	const ignore = "ignore"
	for _, argument := range arguments {
		equals := strings.LastIndexByte(argument, '=')
		if equals < 0 {
			log.Errorf(columnFlag, "%q is not TITLE=KEY; write it like --column Takt=period", argument)
			continue
		}
		named := NamedColumn{source.Trim(argument[:equals]), r.columnFor(argument[equals+1:])}
		switch meaning := named.meaning; {
		case meaning.key == noKey && meaning.name != ignore:
			log.Errorf(columnFlag, "unknown key %q; %s", meaning.title, suggest.Hint(meaning.name, append(r.Task.Names(), "rate", ignore)))
		case meaning.statesUnit && !isUnit(meaning.unit) && !strings.EqualFold(meaning.unit, "KB"):
			log.Errorf(columnFlag, "unknown unit %q; write the key like `period (ms)`", meaning.unit)
		case slices.ContainsFunc(all, func(other NamedColumn) bool { return folded(other.title) == folded(named.title) }):
			log.Errorf(columnFlag, "%q is given twice; keep one", named.title)
		}
		all = append(all, named)
	}
	return all
}

// folded is the same for a title as a file has it and as somebody types it.
func folded(title string) string {
	return norm.NFC.String(strings.Join(strings.Fields(source.Keyword(withoutStars(title))), " "))
}

// matches takes a title with or without its unit.
func (n NamedColumn) matches(title string) bool {
	name, _ := cutUnit(folded(title))
	return folded(n.title) == folded(title) || folded(n.title) == name
}

// apply also takes the key from any column that has it by its own title.
func (n NamedColumn) apply(columns []column) {
	if !slices.ContainsFunc(columns, func(c column) bool { return n.matches(c.title) }) {
		return
	}
	for i := range columns {
		switch c := &columns[i]; {
		case n.matches(c.title):
			if c.key, c.isNamed = n.meaning.key, true; n.meaning.statesUnit || !c.statesUnit {
				c.unit, c.statesUnit = n.meaning.unit, n.meaning.statesUnit
			}
		case c.key == n.meaning.key && !c.isNamed:
			c.key = noKey
		}
	}
}

// CountNamed says how many of the columns that the user has named are in a header.
func (r Rules) CountNamed(titles []string) (count int) {
	for _, named := range r.Named {
		if slices.ContainsFunc(titles, named.matches) {
			count++
		}
	}
	return count
}

func (t *Reader) hasNamedColumns(titles []string) bool {
	for _, named := range t.rules.Named {
		if !slices.ContainsFunc(titles, named.matches) {
			t.log.Errorf(columnFlag, "the table has no column %q; use one of %s", named.title, quoteAll(titles))
		}
	}
	return t.rules.CountNamed(titles) == len(t.rules.Named)
}
