package taskset

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
)

// A Reading is a file read with another unit for the times that have none.
type Reading struct {
	Unit string
	Set  *Set
}

// otherReadings warns of a file that gives units for some times and not for others, and reads the others
// in each unit that it gives.
func otherReadings(r *keys.Reader, doc *source.Document, settings Settings) []Reading {
	if doc.UnitWarning != nil && r.Unit == "" {
		r.Warnings = append(r.Warnings, *doc.UnitWarning)
	}
	if len(r.Guessed) == 0 || len(r.UnitsWritten) == 0 {
		return nil
	}
	guessed := slices.SortedFunc(maps.Keys(r.Guessed), func(a, b string) int {
		return cmp.Or(r.Guessed[a].At.Compare(r.Guessed[b].At), cmp.Compare(a, b))
	})
	first := r.Guessed[guessed[0]]
	if doc.UnitWarning == nil {
		r.Warnf(first.At, "%s %q has no unit, though other times have one, so it is read in %s, as is every %s without one; write the unit, or name it with --unit or `unit:`",
			guessed[0], first.Text, keys.DefaultUnit, strings.Join(guessed, " and "))
	}

	var readings []Reading
	for _, unit := range slices.Sorted(maps.Keys(r.UnitsWritten)) {
		if unit == keys.DefaultUnit {
			continue
		}
		trial := r.OnTrial()
		trial.Unit = unit
		if set := readSet(trial, doc, settings); trial.Errors == nil {
			readings = append(readings, Reading{unit, set})
		}
	}
	return readings
}
