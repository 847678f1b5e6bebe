package idftest

import (
	"maps"
	"slices"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/variant"
)

// Boot loads the built firmware into a new chip.
func (p *Project) Boot(t testing.TB) *emulator.Machine {
	t.Helper()
	m, err := emulator.Load(p.ELF())
	must(t, err)
	return m
}

// Run runs a chip until the limit, and fails the test if the firmware fails.
func Run(t testing.TB, m *emulator.Machine, limit time.Duration) {
	t.Helper()
	if err := m.Run(limit); err != nil {
		t.Fatalf("%v\n%s", err, m.Console())
	}
}

// Address looks up a symbol of the firmware.
func Address(t testing.TB, m *emulator.Machine, symbol string) uint32 {
	t.Helper()
	addr, err := m.Address(symbol)
	must(t, err)
	return addr
}

// CheckJobs runs firmware whose jobs are empty for a span of chip time from its first release. Each
// task must get exactly its jobs, each at or soon after its grid point, and those that are released together
// must start in priority order on each core.
func (p *Project) CheckJobs(t testing.TB, span time.Duration) *emulator.Machine {
	t.Helper()
	tasks := p.Plan.Set.Tasks
	// Long enough for every task to be released at once and run.
	latency := 100*time.Microsecond + time.Duration(len(tasks))*15*time.Microsecond
	releaseOf := func(task int, job int64) time.Duration {
		period := p.Plan.Period(tasks[task])
		length, parts := period.Num().Int64(), period.Denom().Int64()
		return time.Duration(int64(tasks[task].Offset)+(job*length+parts-1)/parts) * time.Microsecond
	}

	m := p.Boot(t)
	jobs := make([]int64, len(tasks))
	var t0, worst time.Duration
	type instantOnCore struct {
		instant time.Duration
		core    int
	}
	lastPriorityAt, released := map[instantOnCore]int{}, map[time.Duration]bool{0: true}
	p.WatchJobs(t, m, func(task int, result int32) {
		if t0 == 0 {
			t0 = p.FirstRelease(m)
			m.Stop()
		}
		release := releaseOf(task, jobs[task])
		late := m.Now() - t0 - release
		if result != 0 || late < 0 || late > latency {
			t.Fatalf("%s: job %d starts %v after its release, and chronos_delay() returns %d", tasks[task].Name, jobs[task], late, result)
		}
		at := instantOnCore{release, m.Core()}
		if last, ok := lastPriorityAt[at]; ok && last < tasks[task].Priority {
			t.Fatalf("%s: job %d starts after a less urgent one of the same instant", tasks[task].Name, jobs[task])
		}
		lastPriorityAt[at], released[release] = tasks[task].Priority, true
		worst = max(worst, late)
		jobs[task]++
	}, func(int) {})
	Run(t, m, 5*time.Second)
	if t0 == 0 {
		t.Fatalf("no job started\n%s", m.Console())
	}
	Run(t, m, t0+span+latency)

	total := int64(0)
	for task := range tasks {
		// No job is early, so only one can be missing.
		if missing := releaseOf(task, jobs[task]); missing < span {
			t.Errorf("%s: job %d, of %v, never starts", tasks[task].Name, jobs[task], missing)
		}
		total += jobs[task]
	}
	// An alarm in the last moments may or may not have come. Under direct, so may one for an instant
	// that the interrupt for the one before has served.
	fewest, most := 0, 0
	for _, timer := range p.Plan.Mapping.Timers {
		period := time.Duration(timer.Period) * time.Microsecond
		fewest, most = fewest+int(span/period), most+int((span+latency)/period)
	}
	if variant.Named(p.Plan.Variant).IsOneShot() {
		for task := range tasks {
			released[releaseOf(task, jobs[task])] = true
		}
		instants := slices.Sorted(maps.Keys(released))
		for i := 1; i < len(instants) && instants[i] <= span+latency; i++ {
			if most++; instants[i] <= span && instants[i]-instants[i-1] > latency {
				fewest++
			}
		}
	}
	if alarms := m.TimerAlarms(); alarms < fewest || alarms > most {
		t.Errorf("%d timer alarms, and the plan has %d to %d", alarms, fewest, most)
	}
	t.Logf("%d jobs and %d timer alarms in %v; the latest start is %v after its release", total, m.TimerAlarms(), span, worst)
	return m
}
