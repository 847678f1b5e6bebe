package taskset

import (
	"cmp"
	"slices"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
)

// A remedy is the flags that would make a file readable.
type remedy []guess

// A guess is a value for a setting, with the problem that it cures and what it takes for granted.
type guess struct {
	setting, choice string
	cause           source.Problem
	assumption      string
}

// findRemedy reads the file on trial, to name the flags that most likely fit it.
func findRemedy(reader *keys.Reader, doc *source.Document, settings Settings) (r remedy) {
	if len(reader.Curable) == 0 {
		return nil
	}
	unit, mayChooseOrder := reader.Unit, settings.Priorities == "given" && doc.Settings["priorities"].Text == ""
	read := func(unit, priorities string) (*Set, *keys.Reader) {
		trial := reader.OnTrial()
		trial.Unit, settings.Priorities = unit, priorities
		return readSet(trial, doc, settings), trial
	}
	if cause, needed := reader.Curable["unit"]; needed {
		unit = likelyUnit(len(reader.UnitsWritten) == 0, func(unit string) []Task {
			set, _ := read(unit, "deadline")
			return set.Tasks
		})
		if len(doc.UnitsNamed) == 1 && slices.Contains(unitChoices, doc.UnitsNamed[0]) {
			unit = doc.UnitsNamed[0]
		}
		others := slices.DeleteFunc(slices.Clone(unitChoices), func(other string) bool { return other == unit })
		r = append(r, guess{"unit", unit, cause, "all times without a unit are in " + unit + " (not " + strings.Join(others, " or ") + ")"})
	}

	cause, needed := reader.Curable["priorities"]
	set, trial := read(unit, "larger-first")
	_, notNumbers := trial.Curable["priorities"]
	byDeadline := ranked(set.Tasks, doc.Tasks)
	with, against := agreement(byDeadline)
	isReversed := runsAgainstDeadlines(byDeadline) || noteAgainstOrder(set.Tasks, doc, "larger-first") != nil
	switch {
	case needed && notNumbers:
		r = append(r, guess{"priorities", "deadline", cause, "priorities may follow the deadlines instead"})
	case needed && (isReversed || against > with):
		r = append(r, guess{"priorities", "smaller-first", cause, "the smallest priority is the most urgent (else use larger-first, or --priorities deadline to ignore them)"})
	case needed:
		r = append(r, guess{"priorities", "larger-first", cause, "the largest priority is the most urgent (else use smaller-first, or --priorities deadline to ignore them)"})
	case mayChooseOrder && isReversed:
		// Without this, the command would succeed with the priorities upside down.
		cause = source.Problem{At: r[0].cause.At, Message: "the priorities seem to count from the most urgent"}
		r = append(r, guess{"priorities", "smaller-first", cause, "the smallest priority is the most urgent (else use --priorities given)"})
	}
	return r
}

// likelyUnit is the one in which the periods are usual for firmware, and the jobs fit in them.
func likelyUnit(noneHasUnit bool, tasksIn func(unit string) []Task) string {
	const millisecond = units.Second / 1000
	tasks := slices.DeleteFunc(tasksIn("ms"), func(task Task) bool { return task.Period == 0 })
	if len(tasks) == 0 {
		return keys.DefaultUnit
	}
	byPeriod := func(a, b Task) int { return cmp.Compare(a.Period, b.Period) }
	switch {
	case noneHasUnit && slices.MinFunc(tasks, byPeriod).Period >= units.Second:
		return "us"
	case noneHasUnit && slices.MaxFunc(tasks, byPeriod).Period <= millisecond && slices.MinFunc(tasks, byPeriod).Period < millisecond/10:
		return "s"
	case !noneHasUnit && slices.ContainsFunc(tasks, func(task Task) bool { return task.WCET > task.Period }):
		return "us"
	}
	return keys.DefaultUnit
}

// problem ends with the whole command, given the one that was run. Without that, it ends with the flags.
func (r remedy) problem(command, offer string) source.Problem {
	action, at := "use", r[0].cause.At
	if command != "" {
		action = "run: " + command
	}
	var causes, assumptions []string
	for _, g := range r {
		causes, assumptions = append(causes, g.cause.Message), append(assumptions, g.assumption)
		if action += " --" + keys.Flag(g.setting) + " " + g.choice; g.cause.At.Compare(at) < 0 {
			at = g.cause.At
		}
	}
	if offer != "" {
		offer = " (" + offer + ")"
	}
	return source.Problem{At: at, Message: strings.Join(causes, ", and ") + offer + "; if " + strings.Join(assumptions, " and ") + ", " + action}
}
