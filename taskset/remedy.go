package taskset

import (
	"cmp"
	"slices"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
)

// A remedy is the flags that would make a file readable, with what they take for granted.
type remedy struct {
	at                         source.Place
	causes, assumptions, flags []string
}

// findRemedy reads the file on trial, to name the flags that most likely fit it.
func findRemedy(reader *keys.Reader, doc *source.Document, settings Settings) *remedy {
	var r remedy
	add := func(setting, choice, assumption string) {
		cause := reader.Curable[setting]
		if r.flags == nil || cause.At.Compare(r.at) < 0 {
			r.at = cause.At
		}
		r.causes, r.assumptions, r.flags = append(r.causes, cause.Message), append(r.assumptions, assumption), append(r.flags, "--"+keys.Flag(setting), choice)
	}
	unit := reader.Unit
	read := func(unit, priorities string) (*Set, *keys.Reader) {
		trial := reader.OnTrial()
		trial.Unit, settings.Priorities = unit, priorities
		return readSet(trial, doc, settings), trial
	}
	if _, needed := reader.Curable["unit"]; needed {
		unit = likelyUnit(len(reader.UnitsWritten) == 0, func(unit string) []Task {
			set, _ := read(unit, "deadline")
			return set.Tasks
		})
		others := slices.DeleteFunc(slices.Clone(unitChoices), func(other string) bool { return other == unit })
		add("unit", unit, "all bare times are in "+unit+" (not "+strings.Join(others, " or ")+")")
	}
	if _, needed := reader.Curable["priorities"]; needed {
		set, trial := read(unit, "larger-first")
		_, notNumbers := trial.Curable["priorities"]
		switch with, against := agreement(ranked(set.Tasks, doc.Tasks)); {
		case notNumbers:
			add("priorities", "deadline", "priorities may follow the deadlines instead")
		case against > with:
			add("priorities", "smaller-first", "the smallest priority is the most urgent (else use larger-first, or --priorities deadline to ignore them)")
		default:
			add("priorities", "larger-first", "the largest priority is the most urgent (else use smaller-first, or --priorities deadline to ignore them)")
		}
	}
	if r.flags == nil {
		return nil
	}
	return &r
}

// likelyUnit is the one in which the periods are usual for firmware, and the jobs fit in them.
func likelyUnit(allBare bool, tasksIn func(unit string) []Task) string {
	const millisecond = units.Second / 1000
	tasks := slices.DeleteFunc(tasksIn("ms"), func(task Task) bool { return task.Period == 0 })
	if len(tasks) == 0 {
		return keys.DefaultUnit
	}
	byPeriod := func(a, b Task) int { return cmp.Compare(a.Period, b.Period) }
	switch {
	case allBare && slices.MinFunc(tasks, byPeriod).Period >= units.Second:
		return "us"
	case allBare && slices.MaxFunc(tasks, byPeriod).Period <= millisecond && slices.MinFunc(tasks, byPeriod).Period < millisecond/10:
		return "s"
	case !allBare && slices.ContainsFunc(tasks, func(task Task) bool { return task.WCET > task.Period }):
		return "us"
	}
	return keys.DefaultUnit
}

// text ends with the whole command, given the one that was run. Without that, it ends with the flags.
func (r remedy) text(command string) string {
	action := "use"
	if command != "" {
		action = "run: " + command
	}
	return strings.Join(r.causes, ", and ") + "; if " + strings.Join(r.assumptions, " and ") + ", " + action + " " + strings.Join(r.flags, " ")
}
