package taskset

import (
	"cmp"
	"math/big"
	"strings"
)

var (
	requiredKeys = []string{"name", "period"}
	taskKeys     = []string{
		"name", "period", "wcet", "deadline", "priority", "stack", "core", "overrun", "tolerance", "id", "function",
	}
	// measuredKeys are those whose numbers may be large or fractional.
	measuredKeys    = []string{"period", "deadline", "wcet", "stack", "tolerance"}
	overrunPolicies = []string{"skip", "catch-up"}
)

func (p *parser) tasks(rows []row, settings Settings) []Task {
	tasks := make([]Task, len(rows))
	firstWithID := map[string]int{}
	for i, r := range rows {
		if p.hasEnough() {
			return nil
		}
		tasks[i] = p.task(r, settings)
		// The enumerator is the id in upper case.
		id := strings.ToUpper(tasks[i].ID)
		if first, taken := firstWithID[id]; taken {
			p.errorf(r.at, "task %q has the same id, %s, as task %q on line %d; rename one, or give it an `id`",
				tasks[i].Name, clip(tasks[i].ID), tasks[first].Name, rows[first].at.line)
		} else if id != "" {
			firstWithID[id] = i
		}
	}
	p.assignPriorities(tasks, rows, settings.Priorities)
	return tasks
}

func (p *parser) task(r row, settings Settings) Task {
	task := Task{Stack: settings.Stack, Core: AnyCore, Tolerance: settings.Tolerance, Where: p.where(r.at)}
	if v, ok := r.values["name"]; ok {
		task.Name = v.text
		task.ID, task.Function = p.identifiers(r)
	} else if !r.flawed {
		p.errorf(r.at, "this task has no name; give it one")
	}
	if v, ok := r.values["period"]; ok {
		task.Period, task.ExactPeriod = p.period(v)
	} else if !r.flawed {
		p.errorf(r.at, "this task has no period; give it one, such as 10ms or 100Hz")
	}
	task.Deadline = task.Period
	if v, ok := r.values["deadline"]; ok {
		task.Deadline, task.HasDeadline = p.deadline(v), true
	}
	if v, ok := r.values["wcet"]; ok {
		task.WCET = p.wcet(v)
		if task.WCET > task.Deadline && task.Deadline > 0 {
			p.warnf(v.at, "the wcet of task %q is longer than its deadline", task.Name)
		}
	}
	if v, ok := r.values["stack"]; ok {
		task.Stack = p.stack(v, settings.Target)
	}
	if v, ok := r.values["core"]; ok {
		task.Core = p.integer("core", v, 0, 1)
	}
	if v, ok := r.values["overrun"]; ok {
		task.CatchUp = p.choice("overrun policy", v, overrunPolicies...) == "catch-up"
	}
	if v, ok := r.values["tolerance"]; ok {
		task.Tolerance = cmp.Or(p.tolerance(v), new(big.Rat))
	}
	return task
}
