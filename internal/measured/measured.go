// Package measured reads the tables of chronos_print_stats() out of a saved monitor log.
package measured

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"chronosgen/taskset"
)

// A Task has the largest figures of any of its rows. Times are in microseconds, and zero if the log has none.
type Task struct {
	// Name is as the log has it, and empty if it has no row.
	Name                     string
	Overruns, DeadlineMisses uint64
	Execution, Response      uint64
	// CutAt is the line of its last row if that stops before its count of misses ends, and otherwise zero.
	CutAt int
}

// HasFaults says that it overran, or missed a deadline.
func (t Task) HasFaults() bool { return t.Overruns > 0 || t.DeadlineMisses > 0 }

func (t *Task) add(r row) {
	numbers := append(r.numbers, make([]uint64, allColumns)...)
	t.Overruns, t.DeadlineMisses = max(t.Overruns, numbers[overrunsColumn]), max(t.DeadlineMisses, numbers[missesColumn])
	t.Execution, t.Response = max(t.Execution, numbers[executionColumn]), max(t.Response, numbers[responseColumn])
	if t.Name, t.CutAt = r.name, 0; r.isCut && len(r.numbers) <= counterColumns {
		t.CutAt = r.line
	}
}

// Read returns what the log has on each of the tasks, and on the names in it that are none of theirs.
func Read(log io.Reader, tasks []taskset.Task) (observed, strangers []Task, err error) {
	rows, err := readRows(log)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; name a saved monitor log", err)
	}
	// A table with execution times has the tasks' ids, and one without has their names.
	byID, byName := map[string]int{}, map[string]int{}
	for i, task := range tasks {
		byID[task.ID], byName[task.Name] = i, i
	}
	all, hasTimes := make([]Task, len(tasks)), false
	for _, r := range rows {
		if len(r.numbers) == 0 {
			continue
		}
		if r.name == "" {
			r.name = fmt.Sprint("line ", r.line)
		}
		first, second := byID, byName
		if len(r.numbers) <= counterColumns {
			first, second = byName, byID
		}
		i, known := first[r.name]
		if !known {
			i, known = second[r.name]
		}
		if !known {
			i, byName[r.name], all = len(all), len(all), append(all, Task{})
		}
		all[i].add(r)
		hasTimes = hasTimes || i < len(tasks) && len(r.numbers) > executionColumn
	}
	observed, strangers = all[:len(tasks)], all[len(tasks):]
	switch {
	case hasTimes || slices.ContainsFunc(observed, Task.HasFaults):
		return observed, strangers, nil
	case len(strangers) > 0 && !slices.ContainsFunc(observed, func(task Task) bool { return task.Name != "" }):
		return nil, nil, fmt.Errorf("its tasks, such as %q, are none of the task file's; name the log of that file's firmware", strangers[0].Name)
	case rows != nil:
		return nil, nil, errors.New("its table has no execution times; set `measure: true`, generate, and save the log of that firmware")
	}
	return nil, nil, errors.New("it has no table from chronos_print_stats(); set `measure: true`, call that function, and save the monitor's output")
}

// Apply returns a set in which each WCET is at least what was observed.
func Apply(set *taskset.Set, observed []Task) *taskset.Set {
	applied := *set
	applied.Tasks = slices.Clone(set.Tasks)
	for i, task := range observed {
		applied.Tasks[i].WCET = max(set.Tasks[i].WCET, task.Execution)
	}
	return &applied
}
