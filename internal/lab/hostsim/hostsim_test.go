// Package hostsim compiles the generated C for this computer, with sanitizers, and runs it in
// virtual time on a stand-in kernel. It needs a C compiler and no ESP-IDF.
package hostsim

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

// A scenario is main.c's arguments. Its times are odd, so that none falls on a release.
type scenario struct {
	end         uint64
	kind        string
	from, until uint64
}

// For leaves out a pause that the task has no part in.
func (s scenario) For(task int) scenario {
	if s.kind == "pause" && (uint64(task)+s.from)%3 == 0 {
		s.kind = "quiet"
	}
	return s
}

func (s scenario) disturbs(kind string, at uint64) bool {
	return s.kind == kind && at >= s.from && at < s.until
}

type job struct{ Start, Skipped, Release uint64 }

type history struct {
	Jobs                               []job
	Releases, Overruns, DeadlineMisses uint64
}

// A grid is an offset plus the multiples of a period, each rounded up to a microsecond.
type grid struct {
	period *big.Rat
	offset uint64
}

func (g grid) time(index uint64) uint64 {
	exact := new(big.Rat).Mul(g.period, new(big.Rat).SetUint64(index))
	whole, rest := new(big.Int).QuoRem(exact.Num(), exact.Denom(), new(big.Int))
	return g.offset + whole.Uint64() + uint64(rest.Sign())
}

func (g grid) lastIndexAt(time uint64) uint64 {
	periods := new(big.Rat).Quo(new(big.Rat).SetUint64(time-g.offset), g.period)
	return new(big.Int).Quo(periods.Num(), periods.Denom()).Uint64()
}

// expect works out one task's history from the manual's rules alone.
func expect(task taskset.Task, g grid, s scenario) history {
	var h history
	var free, skipped uint64
	for index := uint64(0); g.time(index) < s.end; index++ {
		release := g.time(index)
		if s.disturbs("pause", release) {
			continue
		}
		if s.disturbs("suspend", release) {
			skipped++
			continue
		}
		start := max(release, free)
		if s.disturbs("mask", start) {
			start = s.until
		}
		free = start
		if s.disturbs("stall", start) {
			free = s.until
		}
		if free > release+task.Deadline {
			h.DeadlineMisses++
		}

		passedAtStart, passedAtEnd := g.lastIndexAt(start)-index, g.lastIndexAt(free)-index
		if task.CatchUp {
			h.Jobs = append(h.Jobs, job{start, skipped, release})
			h.Overruns += min(passedAtEnd, 1)
			skipped = 0
		} else {
			h.Jobs = append(h.Jobs, job{start, min(skipped+passedAtStart, math.MaxInt32), release})
			h.Overruns += passedAtEnd
			index, skipped = index+passedAtEnd, passedAtEnd-passedAtStart
		}
	}
	for i := 0; task.Callback && i < len(h.Jobs); i++ {
		h.Jobs[i].Skipped = 0 // only a loop hears of them
	}
	h.Releases = uint64(len(h.Jobs))
	return h
}

func (p program) expect(s scenario) []history {
	tasks := p.plan.Set.Tasks
	histories := make([]history, len(tasks))
	for i, task := range tasks {
		histories[i] = expect(task, grid{p.plan.Period(task), task.Offset}, s.For(i))
	}
	// Of a worker's jobs that are due in a stall, one stalls and the others wait for it.
	for _, w := range p.plan.Workers {
		first, stalled := s.until, -1
		for _, task := range w.Tasks {
			for _, j := range histories[task].Jobs {
				if s.kind == "stall" && j.Start >= s.from && j.Start < first {
					first, stalled = j.Start, task
				}
			}
		}
		for _, i := range w.Tasks {
			if task := tasks[i]; stalled >= 0 && i != stalled {
				histories[i] = expect(task, grid{task.ExactPeriod, task.Offset}, scenario{s.end, "mask", first, s.until})
			}
		}
	}
	return histories
}

func (p program) plannedInterrupts(s scenario) (count uint64) {
	for _, timer := range p.plan.Mapping.Timers {
		count += s.end / timer.Period
	}
	if !variant.Named(p.plan.Variant).IsOneShot() {
		return count
	}
	instants := map[uint64]bool{}
	for i, task := range p.plan.Set.Tasks {
		g := grid{task.ExactPeriod, task.Offset}
		for index := uint64(0); g.time(index) <= s.end; index++ {
			if at := g.time(index); !s.disturbs("suspend", at) && !s.For(i).disturbs("pause", at) {
				instants[at] = true
			}
		}
	}
	delete(instants, 0)
	return uint64(len(instants))
}

func (p program) check(t *testing.T, s scenario) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, p.path, fmt.Sprint(s.end), s.kind, fmt.Sprint(s.from), fmt.Sprint(s.until))
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%+v: %v\n%s", s, err, &stderr)
	}

	tasks := p.plan.Set.Tasks
	got := make([]history, len(tasks))
	var interrupts, lastStart uint64
	lastPriority, nextStats := 25, 0
	for line := range strings.Lines(string(out)) {
		var kind string
		var a, b, c, d uint64
		if _, err := fmt.Sscan(line, &kind, &a, &b, &c, &d); err != nil {
			t.Fatalf("%+v: %q: %v", s, line, err)
		}
		switch kind {
		case "job":
			got[a].Jobs = append(got[a].Jobs, job{b, c, d})
			if b == lastStart && tasks[a].Priority > lastPriority {
				t.Fatalf("%+v: at %d us, %s ran after a less urgent task", s, b, tasks[a].Name)
			}
			lastStart, lastPriority = b, tasks[a].Priority
		case "stats":
			got[nextStats].Releases, got[nextStats].Overruns, got[nextStats].DeadlineMisses = a, b, c
			nextStats++
		case "interrupts":
			interrupts = a
		}
	}

	want := p.expect(s)
	for i, task := range tasks {
		if diff := cmp.Diff(want[i], got[i]); diff != "" {
			t.Fatalf("%+v: task %+v (-want +got):\n%s", s, task, diff)
		}
	}
	if s.kind != "mask" && interrupts != p.plannedInterrupts(s) {
		t.Fatalf("%+v: %d interrupts, and the plan has %d", s, interrupts, p.plannedInterrupts(s))
	}
}

// randomTasks draws four chains, so that every variant can serve them.
func randomTasks(random *rand.Rand) string {
	csv := "name,period (us),deadline (us),priority,overrun,function\n"
	for chain, period := range []int{600, 1000, 1400, 2200} {
		for link := range 1 + random.IntN(6) {
			period *= []int{1, 1, 2, 3}[random.IntN(4)]
			csv += fmt.Sprintf("t%d_%d,%d,%d,%d,%s,job\n", chain, link, period, period*(1+random.IntN(4))/2,
				2+random.IntN(20), []string{"skip", "catch-up"}[random.IntN(2)])
		}
	}
	return csv
}

func forEachVariant(t *testing.T, test func(t *testing.T, variant string)) {
	for _, v := range variant.All {
		if !v.UsesKernelTick() {
			t.Run(v.Name, func(t *testing.T) {
				t.Parallel()
				test(t, v.Name)
			})
		}
	}
}

func TestJobsStartOnTheGrid(t *testing.T) {
	forEachVariant(t, func(t *testing.T, variant string) {
		for seed := range uint64(3) {
			random := rand.New(rand.NewPCG(seed, 0))
			compile(t, variant, randomTasks(random)).checkDisturbed(t, random)
		}
	})
}

// randomCallbacks has some loops too, and offsets. Under direct, a worker gets more than a word of callbacks.
func randomCallbacks(random *rand.Rand) string {
	csv := "name,period (us),deadline (us),offset (us),priority,overrun,style,function\n"
	for i := range 60 {
		period, priority, style := []int{1000, 1400}[i%2]<<random.IntN(4), 2+random.IntN(20), "callback,call"
		if i < 3 {
			style = "loop,job"
		} else if i%3 != 0 {
			priority = 12
		}
		csv += fmt.Sprintf("t%d,%d,%d,%d,%d,%s,%s\n", i, period, period*(1+random.IntN(4))/2, random.IntN(2)*200*random.IntN(30),
			priority, []string{"skip", "catch-up"}[random.IntN(2)], style)
	}
	return csv
}

func TestCallbacksAndOffsetsStartOnTheGrid(t *testing.T) {
	forEachVariant(t, func(t *testing.T, variant string) {
		random := rand.New(rand.NewPCG(7, 0))
		compile(t, variant, randomCallbacks(random)).checkDisturbed(t, random)
	})
}

func (p program) checkDisturbed(t *testing.T, random *rand.Rand) {
	t.Helper()
	p.check(t, scenario{end: 500_001, kind: "quiet"})
	for _, kind := range []string{"mask", "stall", "suspend", "pause"} {
		for range 4 {
			from := random.Uint64N(30_000) | 1
			p.check(t, scenario{120_001, kind, from, from + 2 + 2*random.Uint64N(1<<random.IntN(16))})
		}
	}
}

func TestDirectKeepsFractionsExact(t *testing.T) {
	t.Parallel()
	// Several families, a parent with more multiples than it may have children, and whole periods
	// below fractional ones.
	csv := "name,rate,overrun,function,offset (us)\n"
	for i, hz := range []string{"2310", "1155", "770", "462", "330", "210", "110", "10", "300", "60", "3", "59.94", "333.3", "1000", "700", "130"} {
		csv += fmt.Sprintf("t%d,%s,%s,job,%d\n", i, hz, []string{"skip", "catch-up"}[i%2], i/11*730)
	}
	compile(t, "direct", csv).checkDisturbed(t, rand.New(rand.NewPCG(1, 1)))

	const year = 365 * 86_400_000_000
	p := compile(t, "direct", "name,rate,function\na,60,job\nb,3,job\nc,59.94,job\nd,0.007,job\ne,1234.567,job\n")
	for _, moment := range []uint64{year, 100 * year} {
		p.check(t, scenario{moment + 2_000_001, "mask", 5001, moment + 1})
	}
}

func TestLongTimes(t *testing.T) {
	const (
		microsecondCarry = 1 << 32
		millisecondCarry = 1000 << 32
		day              = 86_400_000_000
	)
	forEachVariant(t, func(t *testing.T, variant string) {
		p := compile(t, variant, "name,period,function\nfast,1ms,job\nodd,7001ms,job\nmonthly,30d,job\n")
		// Masking interrupts is a quick way to get there.
		for _, moment := range []uint64{microsecondCarry, 30 * day, millisecondCarry, 60 * day} {
			p.check(t, scenario{moment + 100_001, "mask", 5001, moment - 100_001})
		}
	})
}

func TestTheLargestPeriodAndOffset(t *testing.T) {
	const month = 30 * 86_400_000_000
	forEachVariant(t, func(t *testing.T, variant string) {
		p := compile(t, variant, "name,period,offset,function\nmonthly,30d,30d,job\n")
		p.check(t, scenario{end: 3*month + 1, kind: "quiet"})
		// With its only task paused, direct has nothing to set the alarm for.
		p.check(t, scenario{4*month + 1, "pause", month + 1, 3*month + 1})
	})
}

func TestADeadlineIsMissedByOneMicrosecond(t *testing.T) {
	forEachVariant(t, func(t *testing.T, variant string) {
		p := compile(t, variant, "name,period,deadline,function,style\na,1ms,301us,job\nb,1ms,999us,job\nc,1ms,301us,call,callback\nd,1ms,999us,call,callback\n")
		for _, end := range []uint64{2301, 2302, 2999} {
			p.check(t, scenario{5001, "stall", 1999, end})
		}
	})
}
