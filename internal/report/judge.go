package report

import (
	"slices"
	"strings"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/deadline"
	"chronosgen/internal/measured"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

// New analyses the plan of a set. Observed is nil without a log.
func New(asked *taskset.Set, plan *gen.Plan, observed []measured.Task) Report {
	r := Report{Asked: asked, Observed: observed}
	r.Plan = r.withObserved(plan)
	r.Deadlines = deadline.Analyse(r.Plan)
	switch r.Deadlines.Verdict {
	case deadline.Holds:
		if r.Deadlines.Doubt = r.doubt(); r.Deadlines.Doubt != "" {
			r.Deadlines.Verdict = deadline.InDoubt
		}
	case deadline.Misses, deadline.Skips, deadline.Unpinned, deadline.OutOfReach:
		r.cure = r.findCure()
	}
	return r
}

// withObserved keeps the cores and the workers, since the firmware is generated without the log.
func (r Report) withObserved(plan *gen.Plan) *gen.Plan {
	if r.Observed == nil {
		return plan
	}
	observed := *plan
	observed.Set = measured.Apply(plan.Set, r.Observed)
	return &observed
}

// replan returns nil if the change leaves no mapping.
func (r Report) replan(change func(*taskset.Set)) *gen.Plan {
	set := *r.Asked
	set.Tasks, set.Settings.Variant = slices.Clone(set.Tasks), r.Plan.Variant
	change(&set)
	plan, err := gen.NewPlan(&set)
	if err != nil {
		return nil
	}
	return r.withObserved(plan)
}

func holds(plan *gen.Plan) bool {
	return plan != nil && deadline.Analyse(plan).Verdict == deadline.Holds
}

// doubt says why bounds that are within the deadlines prove nothing. It is empty if they do.
func (r Report) doubt() string {
	if slices.ContainsFunc(r.Observed, func(task measured.Task) bool { return task.DeadlineMisses > 0 }) {
		return "the log shows missed deadlines, so something delays the tasks that the plan leaves out"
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
			return "they hold if the bare times are in ms, but are not shown to in " + other.Unit + ", which the file uses too; " + cure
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
	return holds(r.replan(func(set *taskset.Set) { set.Tasks, set.Background = meant.Tasks, meant.Background }))
}

// A change is a flag that might improve a plan.
type change struct {
	flag    string
	applies bool
	apply   func(*taskset.Set)
}

// firstThatDoes tries each change that applies, and then more and more of them together. It returns the
// flags of the first plan that is good enough.
func (r Report) firstThatDoes(changes []change, isGoodEnough func(*gen.Plan) bool) (flags string, plan *gen.Plan) {
	changes = slices.DeleteFunc(changes, func(c change) bool { return !c.applies })
	tries := slices.Collect(slices.Chunk(changes, 1))
	for count := 2; count <= len(changes); count++ {
		tries = append(tries, changes[:count])
	}
	for _, try := range tries {
		var flags []string
		plan := r.replan(func(set *taskset.Set) {
			set.Settings.Variant = r.Asked.Settings.Variant
			for _, c := range try {
				c.apply(set)
				flags = append(flags, c.flag)
			}
		})
		if plan != nil && isGoodEnough(plan) {
			return strings.Join(flags, " "), plan
		}
	}
	return "", nil
}

func (r Report) toDirect() change {
	return change{"--variant direct", !variantOf(r.Plan).IsOneShot(), func(set *taskset.Set) { set.Settings.Variant = variant.Direct.Name }}
}

const autoCores = "--cores auto"

func (r Report) canPin() bool {
	return targetOf(r.Plan).Cores > 1 && slices.ContainsFunc(r.Plan.Set.Tasks, func(task taskset.Task) bool { return task.Core == taskset.AnyCore })
}

// findCure returns flags with which every deadline is proved, if it finds any.
func (r Report) findCure() string {
	if len(withoutWCET(r.Plan)) > 0 || overload(r.Plan) != "" {
		return ""
	}
	flags, _ := r.firstThatDoes([]change{
		{autoCores, r.canPin(), func(set *taskset.Set) { set.Settings.AutoCores = true }},
		r.toDirect(),
		{"--workers auto", r.Plan.Workers != nil && r.Asked.Settings.Workers > 0, func(set *taskset.Set) { set.Settings.Workers = 0 }},
		{"--priorities deadline", r.Asked.Settings.Priorities != "deadline", (*taskset.Set).PrioritiseByDeadline},
	}, holds)
	return flags
}
