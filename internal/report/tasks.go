package report

import (
	"cmp"
	"slices"
	"strconv"

	"chronosgen/gen"
	"chronosgen/internal/deadline"
	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// addTask puts tasks that are alike in one row, if they come one after another.
func (t *table) addTask(name string, cells ...string) *row {
	if len(t.Rows) == 0 || !slices.Equal(t.Rows[len(t.Rows)-1].Cells, cells) {
		t.Rows = append(t.Rows, row{Cells: cells})
	}
	last := &t.Rows[len(t.Rows)-1]
	last.Names = append(last.Names, printable(name))
	return last
}

// byPeriod orders the tasks so that those that are alike are neighbours.
func byPeriod(plan *gen.Plan) []int {
	return slices.SortedStableFunc(slices.Values(allTasks(plan)), func(i, j int) int {
		a, b := plan.Set.Tasks[i], plan.Set.Tasks[j]
		return cmp.Or(cmp.Compare(a.Period, b.Period), a.ExactPeriod.Cmp(b.ExactPeriod), cmp.Compare(a.Offset, b.Offset), b.Priority-a.Priority, a.Core-b.Core, cmp.Compare(a.Deadline, b.Deadline))
	})
}

func (r Report) tasksTable() table {
	plan, tasks := r.Plan, r.Plan.Set.Tasks
	s := plan.Schedule()
	timerOf := make([]int, len(tasks))
	for i, timer := range plan.Mapping.Timers {
		for _, task := range timer.Tasks {
			timerOf[task] = i
		}
	}
	type column struct {
		title string
		shown bool
		cell  func(task int) string
	}
	columns := slices.DeleteFunc([]column{
		{"timer", len(plan.Mapping.Timers) > 0, func(i int) string { return strconv.Itoa(timerOf[i]) }},
		{"period", true, func(i int) string { return periodText(s.Tasks[i].Grid.Period) }},
		{"min period", s.Has(schedule.Adjustable), func(i int) string { return periodText(s.Tasks[i].LeastInterval) }},
		{"starts", slices.ContainsFunc(tasks, func(task taskset.Task) bool { return task.Paused }), func(i int) string { return startText(tasks[i]) }},
		{"offset", hasOffsets(plan), func(i int) string { return units.Time(tasks[i].Offset) }},
		{"priority", true, func(i int) string { return strconv.Itoa(tasks[i].Priority) }},
		{"core", slices.ContainsFunc(tasks, func(task taskset.Task) bool { return task.Core != taskset.AnyCore }), func(i int) string { return coreText(tasks[i].Core) }},
		{"deadline", true, func(i int) string { return units.Time(tasks[i].Deadline) }},
		{"blocking", slices.ContainsFunc(tasks, hasBlocking), func(i int) string { return units.Time(tasks[i].Blocking) }},
		{"observed", r.Observed != nil, r.observedCell},
		{"response", len(withoutWCET(plan)) < len(tasks) || r.Deadlines.Verdict == deadline.Misses, func(i int) string { return responseText(r.Deadlines.Tasks[i]) }},
	}, func(c column) bool { return !c.shown })

	var t table
	for _, c := range columns {
		t.Header = append(t.Header, c.title)
	}
	t.Header = append(t.Header, "tasks")
	for _, i := range slices.SortedStableFunc(slices.Values(byPeriod(plan)), func(a, b int) int { return timerOf[a] - timerOf[b] }) {
		var cells []string
		for _, c := range columns {
			cells = append(cells, c.cell(i))
		}
		verdict := r.Deadlines.Tasks[i].Verdict
		t.addTask(tasks[i].Name, cells...).Alarming = verdict == deadline.Misses || verdict == deadline.Unpinned
	}
	return t
}

func hasBlocking(task taskset.Task) bool { return task.Blocking > 0 }

func startText(task taskset.Task) string {
	if task.Paused {
		return "paused"
	}
	return "running"
}

func coreText(core int) string {
	if core == taskset.AnyCore {
		return "any"
	}
	return strconv.Itoa(core)
}

func responseText(task deadline.Task) string {
	bound := ""
	if task.Response > 0 {
		bound = units.Time(task.Response) + " "
	}
	switch task.Verdict {
	case deadline.Holds:
		return units.Time(task.Response)
	case deadline.Misses:
		return bound + "MISSES"
	case deadline.Skips:
		return bound + "SKIPS"
	case deadline.Unpinned:
		return bound + "may miss"
	}
	return "unknown"
}

func hasOffsets(plan *gen.Plan) bool { return slices.Max(plan.Set.Offsets()) > 0 }
