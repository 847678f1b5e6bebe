// Package source is what the formats of a task file and the model have in common: values that are still
// text, their places in the file, and the log of what is wrong with them.
package source

import (
	"cmp"
	"strings"
	"unicode/utf8"
)

// A Document is a file of any format, split into values.
type Document struct {
	Settings          map[string]Value
	Tasks, Background []Row
	// Separator is between the cells of a table, and is zero for YAML and JSON.
	Separator rune
	// IsTable says that the tasks could be imported, and IsCutShort that an error has hidden some of them.
	IsTable, IsCutShort bool

	// The rest is what a table says beside its values. It is not read, but a verdict must not contradict it.

	// UnitsNamed has the symbols of units in captions and in ignored columns.
	UnitsNamed []string
	// UnitWarning is about a unit in a caption, and holds unless the user names one.
	UnitWarning *Problem
	// SmallerFirstNote says that the smallest priority is the most urgent.
	SmallerFirstNote *Value
}

// A Row is one task or one background load.
type Row struct {
	At Place
	// Values are by key. Empty ones are left out.
	Values map[string]Value
	// Ignored has the cells that gave no value and still matter.
	Ignored []IgnoredCell
	// Cells has the whole row of a table that is being imported.
	Cells []Value
	// Flawed says that an error has been reported which may be why a value is missing.
	Flawed bool
}

// Ignore takes back the value of a key, and keeps its cell.
func (r *Row) Ignore(key, mayMean string) {
	if cell, given := r.Values[key]; given {
		r.Ignored = append(r.Ignored, IgnoredCell{cell, mayMean})
		delete(r.Values, key)
	}
}

// A Value is a YAML scalar, a table's cell or a flag's argument.
type Value struct {
	Text string
	At   Place
	// Column is the title of a table's cell.
	Column string
	// Unit is for a number without a unit, where the column gives one.
	Unit string
	// Remark is what was cut from the text, such as `highest` from `1 (highest)`.
	Remark string
	// IsTentative says that the column may have a purpose of its own, and counts only if all its cells can be read.
	IsTentative bool
}

// An IgnoredCell is in a column that is not read.
type IgnoredCell struct {
	Value
	// MayMean is the key that the column seems to give, if that bears on whether deadlines hold.
	MayMean string
}

// A Place is in the file, or is a flag. Its zero value is the file as a whole. Columns count
// characters, not bytes.
type Place struct {
	Line, Column int
	Flag         string
}

// Compare orders places as they stand in the file.
func (p Place) Compare(other Place) int {
	return cmp.Or(cmp.Compare(p.Line, other.Line), cmp.Compare(p.Column, other.Column))
}

// PlaceAt returns the place of a byte.
func PlaceAt(text string, offset int) Place {
	before := text[:offset]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	return Place{Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(before[lineStart:]) + 1}
}
