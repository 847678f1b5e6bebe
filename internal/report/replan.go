package report

import (
	"slices"

	"chronosgen/gen"
	"chronosgen/internal/deadline"
	"chronosgen/internal/deadline/workers"
	"chronosgen/taskset"
)

func changedCopy(original *taskset.Set, change func(*taskset.Set)) *taskset.Set {
	set := *original
	set.Tasks, set.Background = slices.Clone(set.Tasks), slices.Clone(set.Background)
	change(&set)
	return &set
}

// replan keeps the variant, unless the change sets one. It returns nil if the change leaves no mapping.
func (r Report) replan(change func(*taskset.Set)) *gen.Plan {
	plan, err := gen.NewPlan(changedCopy(r.Asked, func(set *taskset.Set) {
		set.Settings.Variant = r.Plan.Variant
		change(set)
	}))
	if err != nil {
		return nil
	}
	return r.withObserved(plan)
}

// amend is much quicker than replan, since it keeps the timers and whatever cores and offsets were chosen.
func (r Report) amend(change func(*taskset.Set)) *gen.Plan {
	plan := *r.Plan
	if plan.Set = changedCopy(plan.Set, change); plan.Workers != nil {
		// As in the firmware, the workers are chosen without the log.
		declared := plan
		declared.Set = changedCopy(r.declared, change)
		plan.Workers = workers.Choose(declared.Schedule())
	}
	return &plan
}

// replanSameTimers is replan for a change that touches no period, offset or timer.
func (r Report) replanSameTimers(change func(*taskset.Set)) *gen.Plan {
	if settings := changedCopy(r.Asked, change).Settings; !settings.AutoCores && !settings.AutoOffsets {
		return r.amend(change)
	}
	plan := r.replan(change)
	if plan != nil {
		// A shorter wcet stands for a shorter job, whatever the log has.
		change(plan.Set)
	}
	return plan
}

// analyse adds to each bound of a changed plan what the log shows the file to leave out.
func (r Report) analyse(changed *gen.Plan) deadline.Analysis {
	a := deadline.Analyse(changed)
	if r.Log.Tasks != nil {
		for i, task := range changed.Schedule().Tasks {
			if finding := &a.Tasks[i]; finding.Verdict == deadline.Holds && finding.Response+r.excessInLog(i) > task.Limit() {
				finding.Verdict, a.Verdict = deadline.Misses, deadline.Misses
			}
		}
	}
	return a
}

func (r Report) isProved(changed *gen.Plan) bool {
	return changed != nil && r.analyse(changed).Verdict == deadline.Holds
}
