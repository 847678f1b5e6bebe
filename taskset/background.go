package taskset

import (
	"slices"

	"chronosgen/internal/units"
)

// A Load takes CPU time, and is not released by Chronos. Times are in microseconds.
type Load struct {
	Name              string
	MinInterval, WCET uint64
	// Priority is a FreeRTOS priority, or InterruptPriority.
	Priority int
	Core     int
}

// InterruptPriority is above that of every task.
const InterruptPriority = highestGiven + 1

const maxLoads = 100

var loadKeys = []string{"name", "min_interval", "wcet", "priority", "core"}

func (p *parser) background(rows []row) []Load {
	var loads []Load
	for _, r := range rows {
		for _, key := range []string{"name", "min_interval", "wcet"} {
			if _, given := r.values[key]; !given && !r.flawed {
				p.errorf(r.at, "this background load has no %s; write it like %s", key, loadExample)
			}
		}
		load := Load{Name: r.values["name"].text, Priority: InterruptPriority, Core: AnyCore}
		if v, ok := r.values["min_interval"]; ok {
			if us := p.microseconds("min_interval", v, true); p.atLeastAMicrosecond("min_interval", v, us) {
				load.MinInterval = units.Floor(us)
			}
		}
		if v, ok := r.values["wcet"]; ok {
			load.WCET = p.wcet(v)
		}
		if v, ok := r.values["priority"]; ok {
			load.Priority = p.loadPriority(v)
		}
		if v, ok := r.values["core"]; ok {
			load.Core = p.core(v)
		}
		loads = append(loads, load)
	}
	return loads
}

func (p *parser) loadPriority(v value) int {
	if slices.Contains([]string{"interrupt", "isr"}, keyword(v.text)) {
		return InterruptPriority
	}
	priority, ok := p.wholeNumber("priority", v, 0, highestGiven)
	if !ok {
		p.errorf(v.at, "priority %q of a background load must be a FreeRTOS priority from 0 to %d, or `interrupt` for what no task preempts", v.text, highestGiven)
	}
	return priority
}
