package keys

import (
	"maps"
	"math/big"
	"slices"

	"chronosgen/internal/suggest"
	"chronosgen/internal/units"
	"chronosgen/taskset/internal/number"
	"chronosgen/taskset/internal/source"
)

// A Reader turns text into values. Each method reports a bad value and returns zero for it.
type Reader struct {
	*source.Log
	// Unit is for times that have none, or empty if the user has named none.
	Unit string
	// Guessed has, by key, the first time that had no unit, and was read in the default unit.
	Guessed map[string]source.Value
	// UnitsWritten has the symbols of the units that the times have.
	UnitsWritten map[string]bool
	// Curable has the first error that each setting would cure. They are not in the log.
	Curable map[string]source.Problem
	// RoundingWarnings are about periods that are no whole number of microseconds.
	RoundingWarnings []string

	convention number.Convention
}

// NewReader learns from a document's tasks how it writes numbers.
func NewReader(log *source.Log, doc *source.Document, task Table) *Reader {
	convention := number.Convention{Separator: doc.Separator}
	for _, key := range task {
		if !key.Is(Measured) {
			continue
		}
		for _, row := range doc.Tasks {
			convention.Learn(row.Values[key.Name].Text)
		}
	}
	r := newReader(log, convention, "")
	for _, unit := range doc.UnitsNamed {
		r.UnitsWritten[unit] = true
	}
	return r
}

func newReader(log *source.Log, convention number.Convention, unit string) *Reader {
	return &Reader{
		Log: log, Unit: unit, convention: convention,
		Guessed: map[string]source.Value{}, UnitsWritten: map[string]bool{}, Curable: map[string]source.Problem{},
	}
}

// OnTrial returns a reader that reads as this one does, and keeps its complaints to itself.
func (r *Reader) OnTrial() *Reader { return newReader(source.NewLog(r.File), r.convention, r.Unit) }

// NeedsSetting reports an error that a setting would cure in every row at once.
func (r *Reader) NeedsSetting(setting string, at source.Place, format string, args ...any) {
	if _, known := r.Curable[setting]; !known && !r.IsExplained(at) {
		r.Curable[setting] = source.Problem{At: at, Message: source.Message(format, args...)}
	}
}

// ProblemAt returns an error at a place, whether or not a setting would cure it.
func (r *Reader) ProblemAt(at source.Place) (source.Problem, bool) {
	for _, p := range slices.AppendSeq(slices.Clone(r.Errors), maps.Values(r.Curable)) {
		if p.At == at {
			return p, true
		}
	}
	return source.Problem{}, false
}

// Choice reads one of some words, in any letter case.
func (r *Reader) Choice(noun string, v source.Value, choices ...string) string {
	word := source.Keyword(v.Text)
	if !slices.Contains(choices, word) {
		r.Errorf(v.At, "unknown %s %q; %s", noun, v.Text, suggest.Hint(word, choices))
		return ""
	}
	return word
}

// Quantity reads a number and its unit, and leaves it to the caller to report text that is none.
// See [number.Convention.Read].
func (r *Reader) Quantity(noun string, v source.Value, defaultUnit string, fits func(units.Quantity) bool) (units.Quantity, bool) {
	return r.convention.Read(r.Log, noun, v, defaultUnit, fits)
}

// Number is Quantity for a number that has no unit. A unit in its header, as in `core (0/1)`, is a remark.
func (r *Reader) Number(noun string, v source.Value, fits func(units.Quantity) bool) (*big.Rat, bool) {
	v.Unit = ""
	quantity, ok := r.Quantity(noun, v, "", fits)
	return quantity.Value, ok && quantity.Unit == ""
}

// WholeNumber is Number for one in a range.
func (r *Reader) WholeNumber(noun string, v source.Value, low, high int64) (int, bool) {
	x, ok := r.Number(noun, v, func(q units.Quantity) bool { return isIntBetween(q.Value, low, high) })
	if !ok || !isIntBetween(x, low, high) {
		return 0, false
	}
	return int(x.Num().Int64()), true
}

func isIntBetween(x *big.Rat, low, high int64) bool {
	return x.IsInt() && x.Cmp(big.NewRat(low, 1)) >= 0 && x.Cmp(big.NewRat(high, 1)) <= 0
}
