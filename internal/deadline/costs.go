package deadline

import (
	"math/bits"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/units"
	"chronosgen/internal/variant"
	"chronosgen/internal/variant/direct"
	"chronosgen/taskset"
)

// kernelCosts are in instructions. docs/plan.md says how they were taken.
var kernelCosts = map[chip.CPU]struct {
	// tick is one that ends a time slice. An on-demand tick may come as often as a periodic one.
	tick uint64
	// pass is for each pinned task in each task switch: the scheduler passes over the other core's ready
	// tasks one by one, under a lock that both cores need.
	pass uint64
}{
	chip.RISCV:          {tick: 800},
	chip.Xtensa:         {tick: 1000},
	chip.XtensaTwoCores: {tick: 2000, pass: 25},
}

// The kernel's tick is from the first of these to the second, in microseconds.
const shortestTick, longestTick = 1000, 10_000

// Margin is the cycles that each instruction of the kernel and of Chronos is taken to need.
const Margin = 2

// system is the plan in nanoseconds. A missing WCET counts as none.
func system(plan *gen.Plan, margin int) rta.System {
	target, _ := chip.Find(plan.Set.Settings.Target)
	v, tasks := variant.Named(plan.Variant), plan.Set.Tasks
	cost, kernel := v.On(target.CPU).Worst, kernelCosts[target.CPU]
	for _, task := range tasks {
		if task.Core != taskset.AnyCore {
			cost.Interrupt, cost.Job, kernel.tick = cost.Interrupt+kernel.pass, cost.Job+kernel.pass, kernel.tick+kernel.pass
		}
	}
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
		interrupt(shortestTick, kernel.tick)
		tick = longestTick
	} else {
		interrupt(tick, kernel.tick)
	}
	longestList := uint64(len(tasks))
	if !v.UsesKernelTick() {
		longestList = 0
	}
	for _, timer := range plan.Mapping.Timers {
		interrupt(timer.Period, cost.Interrupt+cost.Scan*uint64(len(timer.Tasks)))
		longestList = max(longestList, uint64(len(timer.Tasks)))
	}
	if v.IsOneShot() {
		heads := direct.Heads(plan.Periods())
		for _, head := range heads {
			interrupt(units.Floor(head), cost.Interrupt+cost.Scan*uint64(bits.Len(uint(len(heads)))))
		}
	}

	s.Blocking = timeOf(cost.Job + cost.Walk*longestList)
	for _, task := range tasks {
		// Two releases are never closer than this, though each is on a whole microsecond.
		period := units.Floor(plan.Period(task))
		interrupt(period, cost.Release)
		if target.Cores == 1 {
			task.Core = rta.AnyCore
		}
		placed := rta.Task{Load: rta.Load{Cost: task.WCET*nanoseconds + s.Blocking, Period: period * nanoseconds}, Priority: task.Priority, Core: task.Core}
		// The stock tick wakes a task on core 0, and leaves core 1 to find it at a tick of its own.
		if v.UsesKernelTick() && task.Core == 1 {
			placed.Jitter = tick * nanoseconds
		}
		s.Tasks = append(s.Tasks, placed)
	}
	return s
}
