package table

import (
	"slices"
	"strings"

	"chronosgen/internal/suggest"
	"chronosgen/taskset/internal/source"
)

// A Fit says how far from our own titles a header must be read for it to have a name and a period. A header
// is read no further than that, since a table that a release could read must keep its periods and priorities.
type Fit int

// The fits, from the best.
const (
	Exact Fit = iota
	BySynonyms
	NoFit
)

// Fit judges a header.
func (r Rules) Fit(titles []string) Fit {
	fit := Exact
	for fit < NoFit && !isComplete(r.columnsAt(fit, titles)) {
		fit++
	}
	return fit
}

func (r Rules) columnsAt(fit Fit, titles []string) []column {
	if fit == Exact {
		return r.columnsFor(titles)
	}
	return r.withSynonyms(r.columnsFor(titles))
}

// KeyFor returns the key that has a title as one of its own, or "".
func (r Rules) KeyFor(title string) string { return r.columnFor(title).key.Name }

// withSynonyms gives each key that has no column the likeliest of the other columns.
func (r Rules) withSynonyms(columns []column) []column {
	stems := make([]string, len(columns))
	for i, c := range columns {
		if c.key == noKey {
			stems[i] = stem(c.name)
		}
	}
	for i := range r.Task {
		key := &r.Task[i]
		for _, title := range key.Synonyms {
			if at := slices.Index(stems, stem(title)); at >= 0 && !hasKey(columns, key.Name) {
				stems[at], columns[at].isSynonym = "", true
				columns[at].give(key, title)
			}
		}
	}
	return columns
}

var betweenWords = strings.NewReplacer(".", "", " ", "", "-", "")

// stem makes `exec. time` the same as `exectime`, and `period / trigger` as `period`.
func stem(name string) string {
	first, _, _ := strings.Cut(name, "/")
	return betweenWords.Replace(first)
}

// SynonymOf is KeyFor with other people's titles too.
func (r Rules) SynonymOf(title string) string {
	return r.columnsAt(BySynonyms, []string{title})[0].key.Name
}

// Meant guesses which of some keys an unknown key or title stands for, or returns "".
func (r Rules) Meant(word string, among []string) string {
	if key := r.SynonymOf(word); slices.Contains(among, key) {
		return key
	}
	if nearest := suggest.Nearest(word, among); nearest != "" {
		return nearest
	}
	if key := r.KeyFor(suggest.Nearest(r.columnFor(word).name, []string{"task", "frequency"})); slices.Contains(among, key) {
		return key
	}
	return ""
}

func (c column) hasSymbol() bool {
	return slices.Contains(c.key.Symbols, strings.TrimRight(c.unit, "iᵢ "))
}

// dropSymbols keeps the T of `Period (T)` from being taken for a unit. `Deadline (D)` alone is in days to format version 1.
func (t *Reader) dropSymbols(titles []source.Value, fit Fit) {
	isDays := fit == Exact && !slices.ContainsFunc(t.columns, func(c column) bool { return c.hasSymbol() && c.unit != "D" })
	for i, title := range titles {
		switch {
		case !t.columns[i].hasSymbol():
		case isDays:
			t.log.Doubtf("the deadlines are read in days", title.At, "the D of %q is read as days; give the column another unit, or `(days)` if that is meant", title.Text)
		default:
			t.columns[i].unit = ""
		}
	}
}
