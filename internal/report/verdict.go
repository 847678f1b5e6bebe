package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"chronosgen/gen"
	"chronosgen/internal/deadline"
	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

func tasksWith(plan *gen.Plan, a deadline.Analysis, verdicts ...deadline.Verdict) []taskset.Task {
	var tasks []taskset.Task
	for i, finding := range a.Tasks {
		if slices.Contains(verdicts, finding.Verdict) {
			tasks = append(tasks, plan.Set.Tasks[i])
		}
	}
	return tasks
}

func withoutWCET(plan *gen.Plan) []taskset.Task {
	return slices.DeleteFunc(slices.Clone(plan.Set.Tasks), func(task taskset.Task) bool { return task.WCET > 0 })
}

// skippers meet their deadlines, but can run past their next release and then skip it.
func skippers(plan *gen.Plan, a deadline.Analysis) []taskset.Task {
	var tasks []taskset.Task
	for i, task := range plan.Set.Tasks {
		if a.Tasks[i].Verdict == deadline.Holds && a.Tasks[i].Response > cmp.Or(task.MinPeriod, task.Period) && !task.CatchUp {
			tasks = append(tasks, task)
		}
	}
	return tasks
}

func verdictText(plan *gen.Plan, a deadline.Analysis) string {
	concerned := units.Count(len(tasksWith(plan, a, a.Verdict)), "task")
	switch a.Verdict {
	case deadline.Misses:
		return "NOT MET: " + concerned + " can miss"
	case deadline.NoWCET:
		return "unknown: there is no wcet for " + units.Count(len(withoutWCET(plan)), "task")
	case deadline.Unpinned:
		return "unknown: " + concerned + " may miss, unless the second core helps; pin every task with `core` to find out"
	case deadline.CannotRun:
		return "unknown: the chip cannot run this plan"
	case deadline.OutOfReach:
		return "unknown: the analysis of " + concerned + " stopped at its step limit"
	}
	tightest := 0.0
	for i, task := range plan.Set.Tasks {
		tightest = max(tightest, float64(a.Tasks[i].Response)/float64(task.Deadline))
	}
	text := "all hold; the tightest response takes " + percent(tightest) + " of its deadline"
	if skipping := len(skippers(plan, a)); skipping > 0 {
		text += "; without `overrun: catch-up`, " + units.Count(skipping, "task") + " can skip releases"
	}
	return text
}

func hasBounds(a deadline.Analysis) bool {
	return slices.ContainsFunc(a.Tasks, func(task deadline.Task) bool { return task.Response > 0 })
}

func offsetsText(plan *gen.Plan, a deadline.Analysis) string {
	if !hasOffsets(plan) || !hasBounds(a) {
		return ""
	}
	return "the analysis ignores them and takes all tasks to be released together, which is safe but can overstate a response"
}

// leftOut is said wherever there is a bound to rely on.
func leftOut(plan *gen.Plan, a deadline.Analysis) string {
	if !hasBounds(a) {
		return ""
	}
	target := targetOf(plan)
	waking := ""
	if plan.Set.Settings.LightSleep {
		waking = "a late wake-up from light sleep, "
	}
	return fmt.Sprintf("Wi-Fi, other tasks and interrupts, blocking, %sflash writes and cache misses; "+
		"the dispatcher is counted at %d cycles an instruction and %d MHz", waking, costs.Margin, target.MHz)
}

func names(tasks []taskset.Task) string {
	const most = 5
	var quoted []string
	for _, task := range tasks[:min(len(tasks), most)] {
		quoted = append(quoted, fmt.Sprintf("%q", task.Name))
	}
	if len(tasks) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(tasks)-most))
	}
	return strings.Join(quoted, ", ")
}

// DeadlineWarnings name the tasks whose bounds exceed their deadlines, or their periods.
func DeadlineWarnings(plan *gen.Plan, a deadline.Analysis) []string {
	var warnings []string
	if late := tasksWith(plan, a, deadline.Misses, deadline.Unpinned); len(late) > 0 {
		warnings = append(warnings, names(late)+" may miss a deadline; `chronosgen plan` has the response times")
	}
	if slow := skippers(plan, a); len(slow) > 0 {
		warnings = append(warnings, names(slow)+" can take longer than a period, and then skip releases; `overrun: catch-up` runs them all")
	}
	return warnings
}

// NotShownToHold gives the reason for a verdict other than Holds, and the tasks that it is about.
func NotShownToHold(plan *gen.Plan, a deadline.Analysis) string {
	tasks := tasksWith(plan, a, a.Verdict)
	if a.Verdict == deadline.NoWCET {
		tasks = withoutWCET(plan)
	}
	return fmt.Sprintf("deadlines %s (%s)", verdictText(plan, a), names(tasks))
}
