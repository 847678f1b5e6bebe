package deadline

import (
	"math/bits"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/direct"
	"chronosgen/internal/rta"
	"chronosgen/internal/units"
)

// A worstCase is in instructions: the most that chronosbench counts for each step, rounded up.
// docs/plan.md says how they were taken.
type worstCase struct {
	// interrupt is a timer's, with the task switch that ends it.
	interrupt uint64
	// scan is for each task of a timer, or under direct each level of the heap, in each interrupt.
	scan uint64
	// release is for each task that an interrupt makes ready.
	release uint64
	// job is the slow path through chronos_delay(), and the switch to the next task.
	job uint64
	// walk is for each task of a list that chronos_delay() searches.
	walk uint64
}

var worstCases = map[string]worstCase{
	"direct":   {interrupt: 550, scan: 30, release: 80, job: 850},
	"harmonic": {interrupt: 600, scan: 6, release: 80, job: 850},
	"const":    {interrupt: 600, scan: 16, release: 80, job: 850},
	"sorted":   {interrupt: 600, release: 80, job: 850, walk: 10},
	"stock":    {release: 60, job: 1000, walk: 4},
}

// kernelTick is one that ends a time slice. An on-demand tick may come as often as a periodic one.
const kernelTick = 800

// The kernel's tick is from the first of these to the second, in microseconds.
const shortestTick, longestTick = 1000, 10_000

// Margin is the cycles that each of those instructions is taken to need. It is twice as large on two
// cores, whose spinlocks and cross-core yields have not been measured.
func Margin(target chip.Chip) int { return 2 * target.Cores }

// system is the plan in nanoseconds. A missing WCET counts as none.
func system(plan *gen.Plan, margin int) rta.System {
	target, _ := chip.Find(plan.Set.Settings.Target)
	cost, tasks := worstCases[plan.Variant], plan.Set.Tasks
	timeOf := func(instructions uint64) rta.Time {
		return (instructions*uint64(margin)*nanoseconds + uint64(target.MHz) - 1) / uint64(target.MHz)
	}
	var s rta.System
	interrupt := func(period, instructions uint64) {
		s.Interrupts = append(s.Interrupts, rta.Load{Cost: timeOf(instructions), Period: period * nanoseconds})
	}

	// A component takes its project's tick rate, which may be any.
	tick := units.Second / uint64(plan.Set.Settings.TickRate)
	if plan.Set.Settings.Component {
		interrupt(shortestTick, kernelTick)
		tick = longestTick
	} else {
		interrupt(tick, kernelTick)
	}
	longestList := uint64(len(tasks))
	if plan.Variant != "stock" {
		longestList = 0
	}
	for _, timer := range plan.Mapping.Timers {
		interrupt(timer.Period, cost.interrupt+cost.scan*uint64(len(timer.Tasks)))
		longestList = max(longestList, uint64(len(timer.Tasks)))
	}
	if plan.Variant == "direct" {
		heads := direct.Heads(plan.Periods())
		for _, head := range heads {
			interrupt(units.Floor(head), cost.interrupt+cost.scan*uint64(bits.Len(uint(len(heads)))))
		}
	}

	s.Blocking = timeOf(cost.job + cost.walk*longestList)
	for _, task := range tasks {
		// Two releases are never closer than this, though each is on a whole microsecond.
		period := units.Floor(plan.Period(task))
		interrupt(period, cost.release)
		if target.Cores == 1 {
			task.Core = rta.AnyCore
		}
		placed := rta.Task{Load: rta.Load{Cost: task.WCET*nanoseconds + s.Blocking, Period: period * nanoseconds}, Priority: task.Priority, Core: task.Core}
		// The stock tick wakes a task on core 0, and leaves core 1 to find it at a tick of its own.
		if plan.Variant == "stock" && task.Core == 1 {
			placed.Jitter = tick * nanoseconds
		}
		s.Tasks = append(s.Tasks, placed)
	}
	return s
}
