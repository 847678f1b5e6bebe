package selftest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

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
	// LikeABoard withholds the emulator's help, and has an instruction take boardCycles.
	LikeABoard bool
	// Prepare, if set, is given the chip before each boot.
	Prepare func(m *emulator.Machine)
}

// A chip waits for its cache, its buses and its pipeline. This is a guess at the mean, on the slow side.
const boardCycles = 2

// No test takes this long, but for the time that it spends halted.
const patience = 2 * time.Minute

// InEmulator boots the built firmware again and again, until it says that it is done.
func (r Run) InEmulator(t testing.TB, project *idftest.Project) []Verdict {
	t.Helper()
	var console strings.Builder
	m := project.Boot(t)
	for range mostBoots(t) {
		err := r.boot(t, m)
		console.WriteString(m.Console())
		var reset *emulator.Reset
		if strings.Contains(m.Console(), "selftest: DONE") {
			if faults := faultsIn(console.String()); faults != nil {
				t.Errorf("the firmware finds QEMU's faults in the emulator: %v", faults)
			}
			return verdictsIn(console.String(), emulatorShows)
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

var remark = regexp.MustCompile(`(?m)^emulator: .*`)

func emulatorShows(console, cause string) bool {
	return strings.Contains(remark.FindString(console), cause)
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
	if r.LikeABoard {
		m.SlowDown(boardCycles)
	} else {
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
	Check(t, r.InEmulator(t, project), testsOf(t, project), maySkip(t, project, r.LikeABoard)...)
}
