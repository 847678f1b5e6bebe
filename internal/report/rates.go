package report

import (
	"math/big"

	"chronosgen/gen"
	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
	"chronosgen/internal/variant"
	"chronosgen/internal/variant/direct"
)

// stockTick is the longest that releases every task on time, with periods rounded to microseconds.
func stockTick(plan *gen.Plan) uint64 {
	tick := uint64(0)
	for _, task := range plan.Set.Tasks {
		tick = units.GCD(tick, units.GCD(task.Period, task.Offset))
	}
	return tick
}

// onTicks is the schedule that ticks give the tasks, whether the kernel's or a timer's: their periods are rounded.
func onTicks(plan *gen.Plan) schedule.Schedule { return schedule.Resolve(plan.Set, variant.Stock) }

// instants counts the distinct release instants a second of some tasks.
func instants(s schedule.Schedule, tasks []int) (rate float64, exact bool) {
	grids := make([]direct.Grid, len(tasks))
	for i, task := range tasks {
		grids[i] = s.Tasks[task].Grid
	}
	fraction, exact := direct.Rate(grids)
	return units.Float(fraction), exact
}

func allTasks(plan *gen.Plan) []int {
	all := make([]int, len(plan.Set.Tasks))
	for i := range all {
		all[i] = i
	}
	return all
}

func about(text string, exact bool) string {
	if exact {
		return text
	}
	return "about " + text
}

// emptyShare is that of some interrupts which release nothing. An estimate is kept from going below zero.
func emptyShare(interrupts *big.Rat, releasing float64, exact bool) string {
	share := 1 - releasing/units.Float(interrupts)
	if share < 1e-12 {
		share = 0
	}
	return about(percent(share), exact)
}

// ratesTable sets the plan between one stock tick and the floor that no dispatcher can go below.
func ratesTable(plan *gen.Plan) table {
	t := table{Header: []string{"", "interrupts a second", "that release nothing"}}
	add := func(cells ...string) { t.Rows = append(t.Rows, row{Cells: cells}) }
	rounded := onTicks(plan)
	anyTask, anyExact := instants(rounded, allTasks(plan))

	rate, exact := plan.InterruptsPerSecond()
	floor, floorExact := new(big.Rat).SetFloat64(anyTask), anyExact
	switch variantOf(plan).Clock {
	case variant.OneShotTimer:
		floor, floorExact = rate, exact
		add("this plan", about(units.Rate(rate), exact), "0%")
	case variant.KernelTick:
		rate = big.NewRat(int64(plan.Set.Settings.TickRate), 1)
		add("this plan", units.Rate(rate), emptyShare(rate, anyTask, anyExact))
	default:
		releasing := 0.0
		for _, timer := range plan.Mapping.Timers {
			ofTimer, timerExact := instants(rounded, timer.Tasks)
			releasing, exact = releasing+ofTimer, exact && timerExact
		}
		add("this plan", units.Rate(rate), emptyShare(rate, releasing, exact))
	}

	tick := stockTick(plan)
	label := "one stock tick, every " + units.Time(tick)
	if tick < 1000 {
		label += " (FreeRTOS stops at 1ms)"
	}
	add(label, units.Rate(rateOf(tick)), emptyShare(rateOf(tick), anyTask, anyExact))
	add("the floor: one at each release instant", about(units.Rate(floor), floorExact), "0%")
	return t
}
