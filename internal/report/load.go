package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"chronosgen/gen"
	"chronosgen/internal/deadline"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// cpuLoad is nil unless every task has a WCET.
func cpuLoad(plan *gen.Plan) []float64 {
	if len(withoutWCET(plan)) > 0 {
		return nil
	}
	return deadline.LoadOf(plan.Schedule()).Cores
}

func loadText(plan *gen.Plan) string {
	var cores []string
	for core, load := range cpuLoad(plan) {
		cores = append(cores, fmt.Sprintf("%s of core %d", percent(load), core))
	}
	text := strings.Join(cores, " and ")
	if unpinned := deadline.LoadOf(plan.Schedule()).Unpinned; text != "" && unpinned > 0 {
		text += ", if the unpinned " + percent(unpinned) + " evens them out"
	}
	return text
}

// overload says what takes more CPU time than there is. It is empty if nothing does.
func overload(plan *gen.Plan) string {
	cores := deadline.LoadOf(plan.Schedule()).Cores
	worst, total := slices.Max(cores), 0.0
	for _, load := range cores {
		total += load
	}
	const rounding = 1e-9
	switch {
	case worst <= 1+rounding:
		return ""
	case len(cores) == 1:
		return "the CPU is overloaded, at " + percent(worst)
	case total > float64(len(cores))+rounding:
		return "the chip is overloaded, at " + percent(total) + " where its two cores have 200%"
	}
	return fmt.Sprintf("core %d is overloaded, at %s", slices.Index(cores, worst), percent(worst))
}

func backgroundTable(plan *gen.Plan) table {
	t := table{Header: []string{"min interval", "wcet", "priority", "core", "background"}}
	for _, load := range plan.Set.Background {
		priority := strconv.Itoa(load.Priority)
		if load.Priority == taskset.InterruptPriority {
			priority = "interrupt"
		}
		t.addTask(load.Name, units.Time(load.MinInterval), units.Time(load.WCET), priority, coreText(load.Core))
	}
	return t
}
