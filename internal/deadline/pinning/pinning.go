// Package pinning chooses a core for each task that names none.
package pinning

import (
	"cmp"
	"slices"

	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/taskset"
)

// Choose returns a core for each unpinned task, by its index. It balances the load, and if that does not prove every
// deadline, searches for a pinning that does. On a chip with one core it pins nothing.
func Choose(plan schedule.Schedule) map[int]int {
	if plan.Chip.Cores == 1 {
		return nil
	}
	s := search{prover: rta.NewProver(rta.System{}), deadlines: costs.Limits(plan)}
	for i, task := range plan.Tasks {
		if task.RunsOn == taskset.AnyCore {
			s.free = append(s.free, i)
		}
	}
	plan.Tasks = slices.Clone(plan.Tasks)
	for core := range s.on {
		for _, task := range s.free {
			plan.Tasks[task].RunsOn = core
		}
		s.on[core] = costs.System(plan, costs.Margin)
	}
	s.system = s.on[0]
	s.system.Tasks = slices.Clone(s.system.Tasks)
	slices.SortStableFunc(s.free, func(a, b int) int { return cmp.Compare(s.on[0].Tasks[b].Share(), s.on[0].Tasks[a].Share()) })

	if s.balance(); !s.proves() && !s.backtrack() {
		s.balance()
	}
	cores := map[int]int{}
	for _, task := range s.free {
		cores[task] = s.system.Tasks[task].Core
	}
	return cores
}

type search struct {
	prover *rta.Prover
	// on has the system with all the free tasks on core 0, and on core 1, where they may start later.
	on        [2]rta.System
	system    rta.System
	deadlines []rta.Time
	// free are the tasks to pin, by falling load.
	free []int
	load [2]float64
}

// clear takes the free tasks off the cores.
func (s *search) clear() {
	for _, task := range s.free {
		s.remove(task)
	}
	s.load = [2]float64{}
	for _, task := range s.system.Tasks {
		if task.Core != rta.AnyCore {
			s.load[task.Core] += task.Share()
		}
	}
}

func (s *search) place(task, core int) {
	s.system.Tasks[task] = s.on[core].Tasks[task]
	s.load[core] += s.system.Tasks[task].Share()
}

func (s *search) remove(task int) {
	absent := &s.system.Tasks[task]
	s.load[absent.Core] -= absent.Share()
	absent.Cost, absent.Blocking, absent.Suspension = 0, 0, 0
}

// coresToTry has the less loaded first. In a tie that is core 0, which the timer's interrupt wakes sooner.
func (s *search) coresToTry() [2]int {
	if s.load[1] < s.load[0]-1e-12 {
		return [2]int{1, 0}
	}
	return [2]int{0, 1}
}

// balance is the heuristic known as worst-fit decreasing.
func (s *search) balance() {
	s.clear()
	for _, task := range s.free {
		s.place(task, s.coresToTry()[0])
	}
}

// proves is about the tasks that are on a core.
func (s *search) proves() bool {
	bounds := s.prover.BoundsOf(s.system)
	for i, deadline := range s.deadlines {
		if s.system.Tasks[i].Cost > 0 && bounds[i] > deadline {
			return false
		}
	}
	return true
}

// backtrack tries every pinning, up to the prover's step limit. Adding a task never helps another, so it
// turns back at the first deadline that is not proved.
func (s *search) backtrack() bool {
	s.clear()
	var extend func(rest []int) bool
	extend = func(rest []int) bool {
		if len(rest) == 0 {
			return true
		}
		for _, core := range s.coresToTry() {
			if s.place(rest[0], core); !s.prover.IsSpent() && s.proves() && extend(rest[1:]) {
				return true
			}
			s.remove(rest[0])
		}
		return false
	}
	return extend(s.free)
}
