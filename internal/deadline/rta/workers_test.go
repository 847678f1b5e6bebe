package rta

import (
	"slices"
	"testing"
)

func TestOneWorkersBoundsAreThoseOfPROSA(t *testing.T) {
	compareWithPROSA(t, "non-preemptive", func(tasks []Task) System {
		s := System{Tasks: slices.Clone(tasks), Workers: make([][]int, 1)}
		for i := range tasks {
			tasks[i].Priority, s.Tasks[i].Priority, s.Workers[0] = len(tasks)-i, 1, append(s.Workers[0], i)
		}
		return s
	})
}
