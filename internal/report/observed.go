package report

import (
	"fmt"

	"chronosgen/internal/units"
	"chronosgen/taskset"
)

func (r Report) exceedsWCET(task int) bool {
	declared := r.Asked.Tasks[task].WCET
	return declared > 0 && r.Observed[task].Execution > declared
}

func (r Report) observedCell(task int) string {
	switch execution := r.Observed[task].Execution; {
	case execution == 0:
		return "none"
	case r.exceedsWCET(task):
		return units.Time(execution) + " EXCEEDS wcet " + units.Time(r.Asked.Tasks[task].WCET)
	default:
		return units.Time(execution)
	}
}

func (r Report) observedText() string {
	if r.Observed == nil {
		return ""
	}
	return "the verdict rests on the longest execution times in the log, or a wcet where that is longer; they are observed, not bounds, and a later job may take longer"
}

// ObservedWarnings say where the log contradicts the task file.
func (r Report) ObservedWarnings() []string {
	var warnings []string
	var late []taskset.Task
	for i, observed := range r.Observed {
		task := r.Asked.Tasks[i]
		if r.exceedsWCET(i) {
			warnings = append(warnings, fmt.Sprintf("%s: %q exceeded its wcet of %s, and ran for %s; raise the wcet",
				task.Where, task.Name, units.Time(task.WCET), units.Time(observed.Execution)))
		}
		if observed.DeadlineMisses > 0 {
			late = append(late, task)
		}
	}
	if late != nil {
		warnings = append(warnings, "in the log, "+names(late)+" missed a deadline")
	}
	return warnings
}
