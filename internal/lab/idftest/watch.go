package idftest

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

// A Stack is that of a FreeRTOS task: a loop's or a worker's.
type Stack struct {
	Bottom, Bytes uint32
	// Tasks are those that run on it.
	Tasks []int
}

// Holds reports whether a stack pointer is in it.
func (s Stack) Holds(pointer uint32) bool { return pointer-s.Bottom < s.Bytes }

// Stacks finds them in the firmware.
func (p *Project) Stacks(t testing.TB, m *emulator.Machine) []Stack {
	t.Helper()
	var stacks []Stack
	for _, w := range p.Plan.Workers {
		name := fmt.Sprint("chronos_worker_stack_", w.Priority)
		if w.Core != taskset.AnyCore {
			name += fmt.Sprint("_on_core_", w.Core)
		}
		stacks = append(stacks, Stack{Address(t, m, name), uint32(w.Stack), w.Tasks})
	}
	for i, task := range p.Plan.Set.Tasks {
		if !task.Callback || p.Plan.Workers == nil {
			stacks = append(stacks, Stack{Address(t, m, "chronos_stack_"+task.ID), uint32(task.Stack), []int{i}})
		}
	}
	return stacks
}

// WatchJobs calls `begins` at every return from chronos_delay() and every call of a worker's callback, and `ends`
// at the reverse. It looks from outside, and so relies on none of the firmware's own counting.
func (p *Project) WatchJobs(t testing.TB, m *emulator.Machine, begins func(task int, result int32), ends func(task int)) {
	t.Helper()
	stacks := p.Stacks(t, m)
	running := func() int {
		index := slices.IndexFunc(stacks, func(s Stack) bool { return s.Holds(m.StackPointer()) })
		if index < 0 {
			t.Fatalf("at %v, a job runs on the stack of no task", m.Now())
		}
		return index
	}
	// A return address can be reached by a jump too, so each stack has what is to happen at its next.
	pending := make([]func(), len(stacks))
	onReturn := func() {
		if stack := running(); pending[stack] != nil {
			pending[stack]()
			pending[stack] = nil
		}
	}
	if len(stacks) > len(p.Plan.Workers) {
		delay := "chronos_delay"
		if p.Plan.Set.Settings.Measure {
			delay = "__wrap_chronos_delay"
		}
		m.Probe(Address(t, m, delay), func() {
			stack := running()
			task := stacks[stack].Tasks[0]
			ends(task)
			pending[stack] = func() { begins(task, int32(m.Result())) }
			m.Probe(m.ReturnAddress(), onReturn)
		})
	}
	for _, w := range p.Plan.Workers {
		for _, task := range w.Tasks {
			m.Probe(Address(t, m, p.Plan.Set.Tasks[task].Function), func() {
				stack, called := running(), int(m.Arg(0))
				if !slices.Contains(stacks[stack].Tasks, called) {
					t.Fatalf("at %v, task %d runs in another's worker", m.Now(), called)
				}
				begins(called, 0)
				pending[stack] = func() { ends(called) }
				m.Probe(m.ReturnAddress(), onReturn)
			})
		}
	}
}

// FirstRelease is t0, if it is asked as the first job begins.
func (p *Project) FirstRelease(m *emulator.Machine) time.Duration {
	if variant.Named(p.Plan.Variant).UsesKernelTick() {
		return m.LastKernelTick() - time.Duration(slices.Min(p.Plan.Set.Offsets()))*time.Microsecond
	}
	return m.TimerStarted()
}
