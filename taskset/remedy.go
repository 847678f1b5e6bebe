package taskset

import (
	"cmp"
	"slices"
	"strings"

	"chronosgen/internal/units"
)

// A remedy is the flags that would make a file readable, with what they take for granted.
type remedy struct {
	at                         place
	causes, assumptions, flags []string
}

// needsFlag reports an error that a setting would cure in every row at once.
func (p *parser) needsFlag(setting string, at place, format string, args ...any) {
	if _, known := p.curable[setting]; !known && !p.explained[at] {
		p.curable[setting] = problem{at: at, message: message(format, args...)}
	}
}

// findRemedy reads the file on trial, to name the flags that most likely fit it.
func (p *parser) findRemedy(doc *document, settings Settings) {
	var r remedy
	add := func(setting, choice, assumption string) {
		cause := p.curable[setting]
		if r.flags == nil || comparePlaces(cause.at, r.at) < 0 {
			r.at = cause.at
		}
		r.causes, r.assumptions, r.flags = append(r.causes, cause.message), append(r.assumptions, assumption), append(r.flags, flagFor(setting), choice)
	}
	unit := p.unit
	read := func(unit, priorities string) (*Set, *parser) {
		trial := p.onTrial()
		trial.unit, settings.Priorities = unit, priorities
		return trial.set(doc, settings), trial
	}
	if _, needed := p.curable["unit"]; needed {
		unit = likelyUnit(len(p.tally.written) == 0, func(unit string) []Task {
			set, _ := read(unit, "deadline")
			return set.Tasks
		})
		others := slices.DeleteFunc(slices.Clone(unitChoices), func(other string) bool { return other == unit })
		add("unit", unit, "all bare times are in "+unit+" (not "+strings.Join(others, " or ")+")")
	}
	if _, needed := p.curable["priorities"]; needed {
		set, trial := read(unit, "larger-first")
		_, notNumbers := trial.curable["priorities"]
		switch with, against := agreement(ranked(set.Tasks, doc.tasks)); {
		case notNumbers:
			add("priorities", "deadline", "priorities may follow the deadlines instead")
		case against > with:
			add("priorities", "smaller-first", "the smallest priority is the most urgent (else use larger-first, or --priorities deadline to ignore them)")
		default:
			add("priorities", "larger-first", "the largest priority is the most urgent (else use smaller-first, or --priorities deadline to ignore them)")
		}
	}
	if r.flags != nil {
		p.remedy = &r
	}
}

// likelyUnit is the one in which the periods are usual for firmware, and the jobs fit in them.
func likelyUnit(allBare bool, tasksIn func(unit string) []Task) string {
	const millisecond = units.Second / 1000
	tasks := slices.DeleteFunc(tasksIn("ms"), func(task Task) bool { return task.Period == 0 })
	if len(tasks) == 0 {
		return defaultUnit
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
	return defaultUnit
}

// text ends with the whole command, given the one that was run. Without that, it ends with the flags.
func (r remedy) text(command string) string {
	action := "use"
	if command != "" {
		action = "run: " + command
	}
	return strings.Join(r.causes, ", and ") + "; if " + strings.Join(r.assumptions, " and ") + ", " + action + " " + strings.Join(r.flags, " ")
}
