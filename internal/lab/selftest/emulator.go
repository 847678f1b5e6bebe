package selftest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/chip"
	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// Generate makes the project the self-checking firmware that has only loops.
func Generate(t testing.TB, project *idftest.Project, settings idftest.Settings) {
	t.Helper()
	generate(t, project, taskFileFor(t, project, ""), settings)
}

func taskFileFor(t testing.TB, project *idftest.Project, prefix string) string {
	if project.Platform.Cores > 1 {
		return testenv.Root(t, "selftest", prefix+"two-cores.yaml")
	}
	return testenv.Root(t, "selftest", prefix+"one-core.yaml")
}

func generate(t testing.TB, project *idftest.Project, taskFile string, settings idftest.Settings) {
	t.Helper()
	settings["target"] = project.Platform.Target
	project.OwnFiles = testenv.Root(t, "selftest")
	project.Generate(t, taskFile, settings)
}

// A Run is one pass through the tests in the emulator.
type Run struct {
	// Only limits the run to these tests.
	Only []string
	// Seed is for the tests' own dice, and for the interleaving of two cores.
	Seed uint32
	// Harsh gives the chip every quirk, and starts its counters near their wraps.
	Harsh bool
	// LikeABoard withholds the emulator's help.
	LikeABoard bool
	// Prepare, if set, is given the chip before each boot.
	Prepare func(m *emulator.Machine)
}

// No test takes this long, but for the time that it spends halted.
const patience = 2 * time.Minute

// InEmulator boots the built firmware again and again, until it says that it is done.
func (r Run) InEmulator(t testing.TB, project *idftest.Project) []Verdict {
	t.Helper()
	var console strings.Builder
	m := project.Boot(t)
	// A test takes two boots at most.
	for range 2*len(AllTests(t)) + 1 {
		err := r.boot(t, m)
		console.WriteString(m.Console())
		var reset *emulator.Reset
		if strings.Contains(m.Console(), "selftest: DONE") {
			return verdictsIn(console.String())
		} else if !errors.As(err, &reset) || reset.Cause != emulator.Restarted {
			fmt.Fprintf(&console, "\nemulator: %v\n", err)
		}
		if m, err = m.Reboot(); err != nil {
			t.Fatal(err)
		}
	}
	t.Fatalf("the firmware never finishes:\n%s", console.String()[max(0, console.Len()-3000):])
	return nil
}

func (r Run) boot(t testing.TB, m *emulator.Machine) error {
	limit := patience
	m.Seed(uint64(r.Seed))
	// The linker drops what no test calls.
	replace := func(name string, fn func() uint64) {
		if addr, err := m.Address(name); err == nil {
			m.Replace(addr, fn)
		}
	}
	replace("emulator_wants", func() uint64 {
		if r.Only == nil || slices.Contains(r.Only, m.Text(m.Arg(0))) {
			return 1
		}
		return 0
	})
	if !r.LikeABoard {
		replace("emulator_present", func() uint64 { return 1 })
		replace("emulator_seed", func() uint64 { return uint64(r.Seed) })
		replace("emulator_stall", func() uint64 { m.StallUntilBefore(1000, int(m.Arg(0))); return 0 })
		replace("emulator_interrupt_after", func() uint64 { m.InterruptAfter(int(m.Arg(0))); return 0 })
		replace("emulator_halt", func() uint64 {
			halt := time.Duration(uint64(m.Arg(1))<<32|uint64(m.Arg(0))) * time.Microsecond
			limit += halt
			m.Halt(halt)
			return 0
		})
	}
	if r.Harsh {
		m.Quirks = emulator.Quirks{DropPastAlarms: true, SlowCaptures: true, FirePastTimeouts: true, BusWaits: true, SecondTimerLag: 60 * time.Microsecond}
		m.StartNearWrap(30 * time.Millisecond)
		const ticksBeforeWrap = 13
		m.Probe(idftest.Address(t, m, "xPortStartScheduler"), func() {
			if m.Core() == 0 {
				m.SetWord(idftest.Address(t, m, "xTickCount"), 1<<32-ticksBeforeWrap)
			}
		})
	}
	if r.Prepare != nil {
		r.Prepare(m)
	}

	for m.Now() < limit && !strings.Contains(m.Console(), "selftest: DONE") {
		if err := m.Run(m.Now() + 100*time.Millisecond); err != nil {
			return err
		}
	}
	return errors.New("the test hangs")
}

// CheckAll runs every test, and lets only those skip that this run or this project has no means for.
func (r Run) CheckAll(t *testing.T, project *idftest.Project) {
	t.Helper()
	maySkip := NeedOnDemandTick(project)
	if project.Platform.Cores == 1 {
		maySkip = append(maySkip, Tests(t, "loops/cores.c", "loops/stall.c", "loops/two_wakes.c")...)
		maySkip = append(maySkip, "a_late_tick_on_core_1_does_not_stop_the_count")
	}
	if hardware, _ := chip.Find(project.Platform.Target); project.Plan.Timers() == hardware.Timers {
		maySkip = append(maySkip, "a_spare_timer_serves_the_application")
	}
	if r.LikeABoard {
		maySkip = append(maySkip, "a_debuggers_halt_loses_no_time", "a_nested_interrupt_meets_every_instruction_of_the_tick",
			"an_alarm_in_the_past_is_not_lost", "counters_wrap_without_effect", "a_release_during_the_stop_starts_no_job",
			"a_job_that_ends_at_a_release_holds_up_no_other", "a_job_that_ends_at_its_deadline_is_counted_rightly")
	}
	Check(t, r.InEmulator(t, project), Tests(t, "loops/*.c"), maySkip...)
}

// NeedOnDemandTick lists the tests that skip for the project's tick.
func NeedOnDemandTick(project *idftest.Project) []string {
	if project.Plan.Set.Settings.OnDemandTick {
		return nil
	}
	return []string{"the_tick_is_suppressed_until_it_is_needed"}
}
