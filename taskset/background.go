package taskset

import (
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/yamlfile"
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

// keys has a row for each key of a background load.
func (l *Load) keys() keys.Table {
	lacks := func(key string) string {
		return "this background load has no " + key + "; write it like " + yamlfile.LoadExample
	}
	return keys.Table{{
		Name: "name", Doc: "any text", IfMissing: lacks("name"),
		Field: keys.Text(&l.Name), Traits: keys.FreeText,
	}, {
		Name: "min_interval", Doc: "the least time from one burst of this load to the next, or its highest rate", IfMissing: lacks("min_interval"),
		Field: keys.Time(&l.MinInterval, keys.OrRate),
	}, {
		Name: "wcet", Doc: "the longest that one burst runs", IfMissing: lacks("wcet"),
		Field: wcet(&l.WCET),
	}, {
		Name: "priority", Doc: "its FreeRTOS priority, or interrupt for what no task preempts", Default: "interrupt",
		Field: keys.IntegerOr(&l.Priority, 0, highestGiven, "interrupt", InterruptPriority).Spelt(func(word string) string {
			return map[string]string{"isr": "interrupt"}[word]
		}),
	}, {
		Name: "core", Doc: "the core that it runs on; any counts against both", Default: "any",
		Field: core(&l.Core),
	}}
}

func readLoads(r *keys.Reader, rows []source.Row) []Load {
	var loads []Load
	for _, row := range rows {
		var load Load
		r.Read(load.keys(), row)
		loads = append(loads, load)
	}
	return loads
}
