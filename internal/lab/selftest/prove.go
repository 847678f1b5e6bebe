package selftest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// Prove builds the firmware for each setup with the given tick, and runs it in the emulator in every way
// that there is.
func Prove(t *testing.T, project *idftest.Project, tick string) {
	for _, setup := range idftest.SetupsToProve() {
		if setup.Tick != tick {
			continue
		}
		t.Run(setup.Variant, func(t *testing.T) {
			Generate(t, project, setup.For(project.Platform.Target))
			project.Build(t)
			for name, test := range map[string]func(*testing.T, *idftest.Project){
				"a kind chip":  func(t *testing.T, project *idftest.Project) { Run{}.CheckAll(t, project) },
				"a harsh chip": func(t *testing.T, project *idftest.Project) { Run{Harsh: true, Seed: 1}.CheckAll(t, project) },
				"more seeds":   moreSeeds,
				"the sweeps":   checkSweepsAreWhole,
				"the clock":    checkClockScales,
				"the flash":    checkFlashIsWritten,
			} {
				t.Run(name, func(t *testing.T) { t.Parallel(); test(t, project) })
			}
		})
	}
}

func runOne(t *testing.T, project *idftest.Project, test string, run Run) {
	t.Helper()
	run.Only = []string{test}
	Check(t, run.InEmulator(t, project), run.Only)
}

func moreSeeds(t *testing.T, project *idftest.Project) {
	tests := []string{"chaos_loses_and_doubles_no_release"}
	if project.Platform.Cores > 1 {
		tests = slices.Sorted(slices.Values(append(tests, Tests(t, "loops/cores.c")...)))
	}
	withSeeds(t, project, tests)
}

// withSeeds repeats tests whose course depends on the seed.
func withSeeds(t *testing.T, project *idftest.Project, tests []string) {
	seeds := uint32(6)
	if testenv.IsLong() {
		seeds = 60
	}
	for seed := uint32(2); seed <= 1+seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			Check(t, Run{Only: tests, Seed: seed, Harsh: seed%2 == 0}.InEmulator(t, project), tests)
		})
	}
}

func checkSweepsAreWhole(t *testing.T, project *idftest.Project) {
	if project.Platform.Cores > 1 {
		return // the trace below follows one core
	}
	// At 3 ms the firmware reads the tasks' counters, which sends those jobs the slow path.
	checkSweepIsWhole(t, project, "a_release_meets_every_instruction_of_delay", 2)
	checkSweepIsWhole(t, project, "a_release_meets_every_instruction_of_the_slow_path", 3)
}

// checkSweepIsWhole traces an undisturbed millisecond, from FAST's chronos_delay() to EAGER's being
// switched out. The sweep must then put an alarm before each of those instructions.
func checkSweepIsWhole(t *testing.T, project *idftest.Project, test string, millisecond int) {
	path, met := map[uint32]bool{}, map[uint32]bool{}
	var chip *emulator.Machine
	runOne(t, project, test, Run{Prepare: func(m *emulator.Machine) {
		chip = m
		m.OnAlarm = func(pc uint32) { met[pc] = true }

		const tasks = 3
		firstTracedCall := tasks * (millisecond + 1)
		calls, switchContext := 0, idftest.Address(t, m, "vTaskSwitchContext")
		trace := func(pc uint32) {
			if path[pc] = true; pc == switchContext && calls == firstTracedCall+tasks {
				m.OnInstruction = nil
			}
		}
		m.Probe(idftest.Address(t, m, "chronos_delay"), func() {
			if calls++; calls == firstTracedCall+1 {
				m.OnInstruction = trace
				m.Stall(0)
			}
		})
	}})
	if len(path) < 300 {
		t.Fatalf("the trace has only %d instructions", len(path))
	}
	for pc := range path {
		// The test's own loop differs in its first rounds. An alarm before a vector is one before
		// the instruction that was interrupted.
		if where := chip.Describe(pc); !met[pc] && !strings.HasPrefix(where, "observed_task") && !strings.HasPrefix(where, "_vector_table") &&
			where != "_UserExceptionVector+0x0" {
			t.Errorf("no alarm came before %s", where)
		}
	}
	t.Logf("the trace has %d instructions", len(path))
}

// checkClockScales shows that the firmware's test of frequency scaling meets some.
func checkClockScales(t *testing.T, project *idftest.Project) {
	if first := firstBoot(t, project, "frequency_scaling_changes_no_period"); first.ClockChanges() < 1000 {
		t.Errorf("the clock changed only %d times", first.ClockChanges())
	}
}

// checkFlashIsWritten shows that the firmware's test of NVS reaches the flash chip.
func checkFlashIsWritten(t *testing.T, project *idftest.Project) {
	if chip := firstBoot(t, project, "releases_keep_time_through_nvs_writes"); chip.FlashWrites() < 100 {
		t.Errorf("the flash was written only %d times", chip.FlashWrites())
	}
}

func firstBoot(t *testing.T, project *idftest.Project, test string) (first *emulator.Machine) {
	runOne(t, project, test, Run{Prepare: func(m *emulator.Machine) { first = cmp.Or(first, m) }})
	return first
}
