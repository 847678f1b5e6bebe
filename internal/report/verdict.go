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

func (r Report) verdictText() string {
	plan, a := r.Plan, r.Deadlines
	concerned := units.Count(len(tasksWith(plan, a, a.Verdict)), "task")
	switch a.Verdict {
	case deadline.Misses:
		if overloaded := overload(plan); overloaded != "" {
			return "NOT MET: " + overloaded + ", and " + concerned + " can miss"
		}
		return "NOT MET: " + concerned + " can miss"
	case deadline.Overloaded:
		return "NOT MET: " + cmp.Or(overload(plan), "one load needs more than a core")
	case deadline.Skips:
		return "NOT MET: without `overrun: catch-up`, " + concerned + " can skip releases"
	case deadline.InDoubt:
		return "unknown: " + a.Doubt
	case deadline.NoWCET:
		return "unknown: there is no wcet for " + units.Count(len(withoutWCET(plan)), "task")
	case deadline.Unpinned:
		return "unknown: " + concerned + " may miss, unless the second core helps; " + r.pinningText()
	case deadline.CannotRun:
		return "no verdict, since generating would refuse this plan"
	case deadline.OutOfReach:
		return "unknown: the analysis of " + concerned + " stopped at its step limit"
	}
	tightest := 0.0
	for i, task := range plan.Set.Tasks {
		tightest = max(tightest, float64(a.Tasks[i].Response)/float64(task.Deadline))
	}
	return "all hold; the tightest response takes " + percent(tightest) + " of its deadline"
}

func (r Report) pinningText() string {
	switch {
	case !r.canPin():
		return "give each background load its `core` to find out"
	case r.cure == autoCores:
		return "pin every task, as --cores auto does, and all are proved"
	}
	return "pinning alone, as by --cores auto, does not prove them"
}

func hasBounds(a deadline.Analysis) bool {
	return slices.ContainsFunc(a.Tasks, func(task deadline.Task) bool { return task.Response > 0 })
}

func offsetsText(plan *gen.Plan, a deadline.Analysis) string {
	if !hasOffsets(plan) || !hasBounds(a) {
		return ""
	}
	return "the analysis counts them, but not where a period can change or they give too many cases to try"
}

// leftOut is said wherever there is a bound to rely on.
func leftOut(plan *gen.Plan, a deadline.Analysis) string {
	if !hasBounds(a) {
		return ""
	}
	target := targetOf(plan)
	var missing []string
	add := func(applies bool, what string) {
		if applies {
			missing = append(missing, what)
		}
	}
	add(plan.Set.Background == nil, "Wi-Fi, other tasks, interrupts and flash writes (see `background`)")
	add(plan.Set.Background != nil, "load that `background` does not list")
	add(!slices.ContainsFunc(plan.Set.Tasks, hasBlocking), "`blocking`")
	add(slices.ContainsFunc(plan.Set.Tasks, hasBlocking) && target.Cores > 1, "any wait for the other core that `blocking` does not cover")
	add(plan.Set.Settings.LightSleep, "a late wake-up from light sleep")
	optimised := ""
	if plan.Set.Settings.Component {
		optimised = fmt.Sprintf(", with a %dHz tick, if the project is built with -O2", plan.Schedule().TickRate)
	}
	return fmt.Sprintf("%s and cache misses; the dispatcher is counted at %d cycles an instruction and %d MHz%s",
		strings.Join(missing, ", "), costs.Margin, plan.Schedule().Chip.MHz, optimised)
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
func (r Report) DeadlineWarnings() []string {
	plan, a := r.Plan, r.Deadlines
	var warnings []string
	if late := tasksWith(plan, a, deadline.Misses, deadline.Unpinned); len(late) > 0 {
		warnings = append(warnings, names(late)+" may miss a deadline; `chronosgen plan` has the response times"+r.cureText())
	}
	if slow := tasksWith(plan, a, deadline.Skips); len(slow) > 0 {
		warnings = append(warnings, names(slow)+" can take longer than a period, and then skip releases; `overrun: catch-up` runs them all")
	}
	return warnings
}

// NotShownToHold gives the reason for a verdict other than Holds, and the tasks that it is about.
func (r Report) NotShownToHold() string {
	tasks, cure := tasksWith(r.Plan, r.Deadlines, r.Deadlines.Verdict), r.cureText()
	switch r.Deadlines.Verdict {
	case deadline.CannotRun:
		return r.verdictText()
	case deadline.InDoubt, deadline.Overloaded:
		return "deadlines " + r.verdictText()
	case deadline.NoWCET:
		tasks = withoutWCET(r.Plan)
	case deadline.Unpinned:
		if r.cure == autoCores {
			cure = "" // the verdict names it
		}
	}
	return fmt.Sprintf("deadlines %s (%s)%s", r.verdictText(), names(tasks), cure)
}

func (r Report) cureText() string {
	if r.cure == "" {
		return ""
	}
	return "; with " + r.cure + ", every deadline is proved"
}
