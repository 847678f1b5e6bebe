package report

import (
	"slices"
	"strings"
	"sync"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/deadline"
	"chronosgen/internal/measured"
	"chronosgen/taskset"
)

// New analyses the plan of a set.
func New(asked *taskset.Set, plan *gen.Plan, log Log) Report {
	r := Report{Asked: asked, Log: log, declared: plan.Set}
	r.Plan = r.withObserved(plan)
	r.Deadlines, r.loads = deadline.Analyse(r.Plan), loadsOf(r.Plan)
	for _, task := range r.Plan.Schedule().Tasks {
		r.limits = append(r.limits, task.Limit())
	}
	r.applyLog()
	if r.Passes() {
		if r.Deadlines.Doubt = r.doubt(); r.Deadlines.Doubt != "" {
			r.Deadlines.Verdict = deadline.InDoubt
		}
	}
	r.provingFlags = sync.OnceValue(func() change { return r.findFlags() })
	r.remedies = sync.OnceValue(func() []string { return r.findRemedies() })
	return r
}

// Passes says that every job of every task is shown to run and to end in time.
func (r Report) Passes() bool { return r.Deadlines.Verdict == deadline.Holds }

// withObserved keeps the cores and the workers, since the firmware is generated without the log.
func (r Report) withObserved(plan *gen.Plan) *gen.Plan {
	if r.Log.Tasks == nil {
		return plan
	}
	observed := *plan
	observed.Set = measured.Apply(plan.Set, r.Log.Tasks)
	return &observed
}

// doubt says why bounds that are within the deadlines prove nothing. It is empty if they do.
func (r Report) doubt() string {
	if faulty := r.faultyStrangers(); faulty != nil {
		return "the log shows missed deadlines or overruns of " + listed(faulty) + ", which the task file does not have"
	}
	if len(r.Asked.Doubts) > 0 {
		return strings.Join(r.Asked.Doubts, ", and ") + "; see the warnings"
	}
	for _, other := range r.Asked.OtherReadings {
		if !r.holdsAsRead(other.Set) {
			cure := "name their unit with --unit"
			if other.Unit == "Hz" {
				cure = "write their units"
			}
			return "they hold if the times without a unit are in ms, but are not shown to in " + other.Unit + ", which the file uses too; " + cure
		}
	}
	return ""
}

func (r Report) holdsAsRead(meant *taskset.Set) bool {
	// Nobody means a period that no chip can run.
	if slices.ContainsFunc(meant.Tasks, func(task taskset.Task) bool { return task.Period < chip.MinPeriod }) {
		return true
	}
	// The firmware's priorities follow the deadlines as they were read, not as they were meant.
	for i, task := range meant.Tasks {
		if r.Deadlines.Tasks[i].Response > task.Deadline && task.Deadline < r.Asked.Tasks[i].Deadline {
			return false
		}
	}
	return r.isProved(r.replan(func(set *taskset.Set) { set.Tasks, set.Background = meant.Tasks, meant.Background }))
}
