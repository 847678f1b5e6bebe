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
		"style", "offset", "phase", "paused", "min_period", "blocking", "psram",
	}
	// measuredKeys are those whose numbers may be large or fractional.
	measuredKeys    = []string{"period", "deadline", "wcet", "stack", "tolerance", "offset"}
	overrunPolicies = []string{"skip", "catch-up"}
	styles          = []string{"loop", "callback"}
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
	p.checkSharedFunctions(tasks, rows)
	p.assignPriorities(tasks, rows, settings.Priorities)
	for i, task := range tasks {
		if task.MinPeriod != 0 && !task.HasDeadline {
			tasks[i].Deadline = task.MinPeriod
		}
		p.checkOverlooked(tasks[i], rows[i])
	}
	return tasks
}

func (p *parser) task(r row, settings Settings) Task {
	task := Task{Stack: settings.Stack, Core: AnyCore, Tolerance: settings.Tolerance, Where: p.where(r.at), Callback: settings.Callbacks}
	if v, ok := r.values["style"]; ok {
		task.Callback = p.isCallback(v)
	}
	if v, ok := r.values["name"]; ok {
		task.Name = v.text
		task.ID, task.Function = p.identifiers(r, task.Callback)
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
	task.Offset = p.offsetIn(r)
	if v, ok := r.values["min_period"]; ok {
		task.MinPeriod = p.minPeriod(v, task.ExactPeriod)
	}
	if v, ok := r.values["psram"]; ok {
		task.PSRAM = p.boolean("psram", v)
	}
	if v, ok := r.values["blocking"]; ok {
		task.Blocking = p.blocking(v)
	}
	if v, ok := r.values["paused"]; ok {
		task.Paused = p.boolean("paused", v)
	}
	if v, ok := r.values["stack"]; ok {
		task.Stack = p.stack(v, settings.Target)
	}
	if v, ok := r.values["core"]; ok {
		task.Core = p.core(v)
	}
	if v, ok := r.values["overrun"]; ok {
		task.CatchUp = p.choice("overrun policy", v, overrunPolicies...) == "catch-up"
	}
	if v, ok := r.values["tolerance"]; ok {
		task.Tolerance = cmp.Or(p.tolerance(v), new(big.Rat))
	}
	return task
}

func (p *parser) isCallback(style value) bool {
	return p.choice("style", style, styles...) == "callback"
}

func (p *parser) offsetIn(r row) uint64 {
	offset, hasOffset := r.values["offset"]
	phase, hasPhase := r.values["phase"]
	switch {
	case hasOffset && hasPhase:
		p.errorf(phase.at, "phase is another name for offset, which this task gives too; keep one")
	case hasOffset:
		return p.offset("offset", offset)
	case hasPhase:
		return p.offset("phase", phase)
	}
	return 0
}

// checkSharedFunctions refuses a function that would have to both loop and return.
func (p *parser) checkSharedFunctions(tasks []Task, rows []row) {
	firstWith := map[string]int{}
	for i, task := range tasks {
		if first, shared := firstWith[task.Function]; !shared {
			firstWith[task.Function] = i
		} else if task.Function != "" && tasks[first].Callback != task.Callback {
			p.errorf(rows[i].at, "task %q shares the function %s with task %q on line %d, but one is a loop and the other a callback; give them one `style`, or two functions",
				task.Name, clip(task.Function), tasks[first].Name, rows[first].at.line)
		}
	}
}
