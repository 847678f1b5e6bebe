// Package workers shares FreeRTOS tasks among callbacks.
//
// A worker has the callbacks of one core from a range of priorities, and runs at the highest of them.
package workers

import (
	"cmp"
	"slices"

	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/taskset"
)

// A Worker is the schedule's.
type Worker = schedule.Worker

// InPSRAM says that all of a worker's callbacks ask for that. Any other might write to flash.
func InPSRAM(w Worker, tasks []schedule.Task) bool {
	return !slices.ContainsFunc(w.Tasks, func(task int) bool { return !tasks[task].PSRAM })
}

// ByPriority gives a worker to the callbacks of each core and priority. They are by core, most urgent first.
func ByPriority(tasks []schedule.Task) []Worker {
	var workers []Worker
	for i, task := range tasks {
		if task.Callback {
			workers = append(workers, Worker{Tasks: []int{i}, Priority: task.Priority, Stack: task.Stack, Core: task.RunsOn})
		}
	}
	slices.SortStableFunc(workers, func(v, w Worker) int {
		a, b := tasks[v.Tasks[0]], tasks[w.Tasks[0]]
		// Neighbours that are released together cost the interrupt no more than one does.
		return cmp.Or(v.Core-w.Core, w.Priority-v.Priority, cmp.Compare(a.Deadline, b.Deadline), cmp.Compare(a.Period, b.Period), cmp.Compare(a.Offset, b.Offset))
	})
	return mergeEach(split(workers, func(v, w Worker) bool { return v.Priority != w.Priority }))
}

// Fewest is what would be left if every deadline held however long a callback waits.
func Fewest(plan schedule.Schedule) []Worker { return mergeEach(ranges(plan)) }

// ranges splits ByPriority wherever sharing would let a callback run ahead of a more urgent task.
func ranges(plan schedule.Schedule) [][]Worker {
	return split(ByPriority(plan.Tasks), func(v, w Worker) bool { return len(Overtaken(plan, merge([]Worker{v, w}))) > 0 })
}

// Overtaken lists the tasks outside a worker that are more urgent than one of its callbacks, and yet must
// share their core with it or wait for it. Those of the background have only a name.
func Overtaken(plan schedule.Schedule, w Worker) (overtaken []taskset.Task) {
	lowest := plan.Tasks[w.Tasks[len(w.Tasks)-1]].Priority
	meets := func(core int) bool { return core == w.Core || core == taskset.AnyCore || w.Core == taskset.AnyCore }
	for _, task := range plan.Tasks {
		if meets(task.RunsOn) && (!task.Callback || task.RunsOn != w.Core) && lowest < task.Priority && task.Priority <= w.Priority {
			overtaken = append(overtaken, task.Task)
		}
	}
	// No deadline of the background's is proved, so it also keeps the time slices that it shared.
	for _, load := range plan.Background {
		if meets(load.Core) && lowest < w.Priority && lowest <= load.Priority && load.Priority <= w.Priority {
			overtaken = append(overtaken, taskset.Task{Name: load.Name})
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
