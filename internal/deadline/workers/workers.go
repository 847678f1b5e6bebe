// Package workers shares FreeRTOS tasks among callbacks.
//
// A worker has the callbacks of one core from a range of priorities, and runs at the highest of them.
package workers

import (
	"cmp"
	"slices"

	"chronosgen/internal/chip"
	"chronosgen/internal/deadline/rta"
	"chronosgen/taskset"
)

// A Worker is a FreeRTOS task that runs callbacks, each to its end.
type Worker struct {
	// Tasks index the set's, most urgent first.
	Tasks []int
	// Priority is that of the first, and Stack the largest.
	Priority, Stack int
	// Core is taskset.AnyCore on a chip that has only one.
	Core int
}

// InPSRAM says that all of a worker's callbacks ask for that. Any other might write to flash.
func InPSRAM(w Worker, tasks []taskset.Task) bool {
	return !slices.ContainsFunc(w.Tasks, func(task int) bool { return !tasks[task].PSRAM })
}

func coresOf(set *taskset.Set) int {
	target, _ := chip.Find(set.Settings.Target)
	return target.Cores
}

// ByPriority gives a worker to the callbacks of each core and priority. They are by core, most urgent first.
func ByPriority(set *taskset.Set) []Worker {
	var workers []Worker
	for i, task := range set.Tasks {
		if coresOf(set) == 1 {
			task.Core = taskset.AnyCore
		}
		if task.Callback {
			workers = append(workers, Worker{[]int{i}, task.Priority, task.Stack, task.Core})
		}
	}
	slices.SortStableFunc(workers, func(v, w Worker) int {
		a, b := set.Tasks[v.Tasks[0]], set.Tasks[w.Tasks[0]]
		// Neighbours that are released together cost the interrupt no more than one does.
		return cmp.Or(v.Core-w.Core, w.Priority-v.Priority, cmp.Compare(a.Deadline, b.Deadline), cmp.Compare(a.Period, b.Period), cmp.Compare(a.Offset, b.Offset))
	})
	return mergeEach(split(workers, func(v, w Worker) bool { return v.Priority != w.Priority }))
}

// Fewest is what would be left if every deadline held however long a callback waits.
func Fewest(set *taskset.Set) []Worker { return mergeEach(ranges(set)) }

// ranges splits ByPriority wherever sharing would let a callback run ahead of a more urgent task.
func ranges(set *taskset.Set) [][]Worker {
	return split(ByPriority(set), func(v, w Worker) bool { return len(Overtaken(set, merge([]Worker{v, w}))) > 0 })
}

// Overtaken lists the tasks outside a worker that are more urgent than one of its callbacks, and yet must
// share their core with it or wait for it.
func Overtaken(set *taskset.Set, w Worker) (overtaken []taskset.Task) {
	lowest := set.Tasks[w.Tasks[len(w.Tasks)-1]].Priority
	for _, task := range set.Tasks {
		sameCore := coresOf(set) == 1 || task.Core == w.Core
		meets := sameCore || task.Core == taskset.AnyCore || w.Core == taskset.AnyCore
		if meets && (!task.Callback || !sameCore) && lowest < task.Priority && task.Priority <= w.Priority {
			overtaken = append(overtaken, task)
		}
	}
	return overtaken
}

// split cuts between neighbours that are on different cores, or must be kept apart.
func split(workers []Worker, apart func(v, w Worker) bool) (runs [][]Worker) {
	for i, w := range workers {
		if i == 0 || workers[i-1].Core != w.Core || apart(workers[i-1], w) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], w)
	}
	return runs
}

func merge(run []Worker) Worker {
	merged := Worker{Priority: run[0].Priority, Core: run[0].Core}
	for _, w := range run {
		merged.Tasks, merged.Stack = append(merged.Tasks, w.Tasks...), max(merged.Stack, w.Stack)
	}
	return merged
}

func mergeEach(runs [][]Worker) (workers []Worker) {
	for _, run := range runs {
		workers = append(workers, merge(run))
	}
	return workers
}

// Place puts the callbacks of a system into their workers.
func Place(s rta.System, workers []Worker) rta.System {
	s.Tasks, s.Workers = slices.Clone(s.Tasks), nil
	for _, w := range workers {
		s.Workers = append(s.Workers, w.Tasks)
		for _, task := range w.Tasks {
			s.Tasks[task].Priority = w.Priority
		}
	}
	return s
}

// RAM is the bytes of the stacks, and of the TCBs and tables. With no workers, every task has its own.
func RAM(set *taskset.Set, workers []Worker) (stacks, rest int) {
	for _, task := range set.Tasks {
		if !task.Callback || len(workers) == 0 {
			if rest += chip.TaskOverhead; !task.PSRAM {
				stacks += task.Stack
			}
		}
		if len(workers) > 0 {
			rest += chip.CallbackOverhead
		}
	}
	for _, w := range workers {
		if rest += chip.TaskOverhead; !InPSRAM(w, set.Tasks) {
			stacks += w.Stack
		}
	}
	return stacks, rest
}
