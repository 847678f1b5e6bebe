package rta

import (
	"math/rand/v2"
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

// randomWorkers shares the tasks out among a few threads, of which some have one priority.
func randomWorkers(random *rand.Rand, cores int) System {
	s := System{Tasks: randomTasks(random, 0.6+0.25*float64(cores)), TwoCores: cores > 1}
	for i := range s.Tasks {
		if i == 0 || random.IntN(3) == 0 {
			if s.Workers = append(s.Workers, nil); s.TwoCores {
				s.Tasks[i].Core = random.IntN(3) - 1
			}
		} else {
			s.Tasks[i].Priority, s.Tasks[i].Core = s.Tasks[i-1].Priority, s.Tasks[i-1].Core
		}
		s.Workers[len(s.Workers)-1] = append(s.Workers[len(s.Workers)-1], i)
	}
	return s
}

// worstInWorkers simulates tasks with random offsets, some of whose jobs are short of their cost. Threads
// of one priority take time slices at random.
func worstInWorkers(random *rand.Rand, s System, cores int) []Time {
	type job struct{ release, left Time }
	const none = -1
	worst, pending, offsets := make([]Time, len(s.Tasks)), make([][]job, len(s.Tasks)), make([]Time, len(s.Tasks))
	begun, running := slices.Repeat([]int{none}, len(s.Workers)), slices.Repeat([]int{none}, cores)
	for i := range offsets {
		offsets[i] = random.Uint64N(2)
	}
	nextOf := func(worker int) int {
		return slices.IndexFunc(s.Workers[worker], func(task int) bool { return len(pending[task]) > 0 })
	}
	headOf := func(worker int) Task { return s.Tasks[s.Workers[worker][0]] }
	for now := range Time(3000) {
		for i, task := range s.Tasks {
			if now%task.Period == offsets[i] {
				pending[i] = append(pending[i], job{now, max(task.Cost*Time(min(1, random.IntN(4))), 1+random.Uint64N(task.Cost))})
			}
		}
		for core := range running {
			if running[core] != none && nextOf(running[core]) < 0 {
				running[core] = none
			}
		}
		for _, core := range random.Perm(cores) {
			for _, w := range random.Perm(len(s.Workers)) {
				mayRun := nextOf(w) >= 0 && !slices.Contains(running, w) && (cores == 1 || headOf(w).Core != 1-core)
				if mayRun && (running[core] == none || headOf(w).Priority >= headOf(running[core]).Priority) {
					running[core] = w
				}
			}
		}
		for _, w := range running {
			if w == none {
				continue
			}
			if begun[w] == none {
				begun[w] = s.Workers[w][nextOf(w)]
			}
			task := begun[w]
			if pending[task][0].left--; pending[task][0].left == 0 {
				worst[task] = max(worst[task], now+1-pending[task][0].release)
				pending[task], begun[w] = pending[task][1:], none
			}
		}
	}
	return worst
}

func TestNoScheduleOfWorkersExceedsTheBounds(t *testing.T) {
	for cores := 1; cores <= 2; cores++ {
		random, reached := rand.New(rand.NewPCG(3, uint64(cores))), 0
		for range 600 {
			s := randomWorkers(random, cores)
			bounds := s.Bounds()
			for i, seen := range worstInWorkers(random, s, cores) {
				if seen > bounds[i] {
					t.Fatalf("task %d of %+v takes %d, and its bound is %d", i, s, seen, bounds[i])
				} else if seen == bounds[i] {
					reached++
				}
			}
		}
		if reached < 300 {
			t.Errorf("on %d cores, only %d bounds are reached", cores, reached)
		}
	}
}
