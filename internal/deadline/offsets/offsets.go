// Package offsets staggers the tasks that give no offset, so that they keep out of each other's way.
package offsets

import (
	"math/big"
	"slices"

	"chronosgen/internal/chip"
	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/deadline/workers"
	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
)

// mostTasks is about where the analysis stops counting offsets.
const mostTasks = 150

// IsProved says that every job runs and ends in time, if a missing WCET counts as none.
func IsProved(plan schedule.Schedule) bool { return rta.AreWithin(boundsOf(plan), costs.Limits(plan)) }

func boundsOf(plan schedule.Schedule) []rta.Time {
	return workers.Place(costs.System(plan, costs.Margin), plan.Workers).Bounds()
}

// Search gives each task a slot as long as its response, and offers the offsets to `proves` until that takes some.
// It begins with round offsets and room to spare, and ends with slots that overlap.
func Search(plan schedule.Schedule, proves func(offsets []uint64) bool) bool {
	if len(plan.Tasks) > mostTasks || slices.ContainsFunc(plan.Tasks, func(task schedule.Task) bool { return task.WCET == 0 }) {
		return false
	}
	alone, limits := boundsAlone(plan), costs.Limits(plan)
	if !rta.AreWithin(alone, limits) {
		return false
	}
	// The tasks below the least urgent one that needs a slot delay none that does. In a shared worker they may.
	var needy []int
	for i, bound := range boundsOf(plan)[:len(limits)] {
		if bound == rta.Unbounded {
			return false
		} else if bound > limits[i] {
			needy = append(needy, plan.Tasks[i].Priority)
		}
	}
	lowest := 0
	if needy != nil && plan.Settings.Workers == 0 {
		lowest = slices.Min(needy)
	}
	tail := costs.System(plan, costs.Margin).Tail
	p := newPacking(plan, lowest)
	var last []uint64
	offer := func(stretch float64, grain uint64, mustFit bool) bool {
		lengths := make([]float64, len(plan.Tasks))
		for i := range lengths {
			lengths[i] = stretch * float64(alone[i]+tail) / costs.Nanoseconds
		}
		chosen, fits := p.pack(lengths, float64(grain), !mustFit)
		if !fits && mustFit || slices.Equal(chosen, last) {
			return false
		}
		last = chosen
		return proves(chosen)
	}
	grains := grainsOf(plan)
	for _, grain := range grains {
		if offer(1.05, grain, true) {
			return true
		}
	}
	return slices.ContainsFunc([]float64{1, 0.97, 0.9, 0.7, 0.5}, func(stretch float64) bool { return offer(stretch, grains[len(grains)-1], false) })
}

// boundsAlone are those of tasks that never meet.
func boundsAlone(plan schedule.Schedule) []rta.Time {
	const apart = 1000 * units.Second
	plan.Tasks, plan.Workers = slices.Clone(plan.Tasks), nil
	cycle := new(big.Rat).SetUint64(apart * uint64(len(plan.Tasks)))
	for i := range plan.Tasks {
		if task := &plan.Tasks[i]; task.Release == schedule.Periodic {
			task.Grid.Period, task.LeastInterval, task.Grid.Offset = cycle, cycle, apart*uint64(i)
		}
	}
	return boundsOf(plan)
}

// grainsOf are what offsets may be multiples of, in microseconds, from the coarsest down.
func grainsOf(plan schedule.Schedule) []uint64 {
	switch {
	case plan.Variant.UsesKernelTick():
		return []uint64{units.Second / units.GCD(units.Second, uint64(plan.Settings.TickRate))}
	case plan.Variant.IsOneShot():
		return []uint64{1000, 100, 10, 1}
	}
	// A timer ticks at the GCD of its periods and offsets.
	return []uint64{1000, 500, 250, 2 * chip.MinPeriod}
}
