package features

import (
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
)

// The scenarios of testdata/sleeper/main/main.c.
const (
	periodicTimer = iota
	taskDelay
	explicitSleep
	deepSleep
)

// ESP-IDF's esp_sleep_source_t.
const (
	wokenByTimer = 4
	wokenByGPIO  = 7
)

type scenario struct {
	kind      uint32
	span      time.Duration
	gpioWakes bool
}

// A report is the firmware's clocks at one chip time.
type report struct {
	at, asleep, espTimer, gpTimer time.Duration
	cycles, cause, result         uint32
}

type chip struct {
	*emulator.Machine
	reports []report
}

func boot(t *testing.T, project *idftest.Project, s scenario) *chip {
	t.Helper()
	m := project.Boot(t)
	c := &chip{Machine: m}
	m.Probe(idftest.Address(t, m, "app_main"), func() {
		m.SetWord(idftest.Address(t, m, "scenario"), s.kind)
		m.SetWord(idftest.Address(t, m, "span_us"), uint32(s.span/µs))
		if s.gpioWakes {
			m.SetWord(idftest.Address(t, m, "gpio_wakes"), 1)
		}
	})
	m.Probe(idftest.Address(t, m, "report"), func() {
		c.reports = append(c.reports, report{
			at: m.Now(), asleep: m.TimeAsleep(), espTimer: time.Duration(m.Arg(0)) * µs, gpTimer: time.Duration(m.Arg(1)) * µs,
			cycles: m.Arg(2), cause: m.Arg(3), result: m.Arg(4),
		})
	})
	return c
}

func (c *chip) run(t *testing.T, limit time.Duration, reports int) {
	t.Helper()
	idftest.Run(t, c.Machine, limit)
	if len(c.reports) != reports {
		t.Fatalf("%d reports in %v, want %d\n%s", len(c.reports), limit, reports, c.Console())
	}
}

// since gives the clocks from an earlier report on.
func (r report) since(start report) report {
	r.at, r.asleep, r.cycles = r.at-start.at, r.asleep-start.asleep, r.cycles-start.cycles
	r.espTimer, r.gpTimer = r.espTimer-start.espTimer, r.gpTimer-start.gpTimer
	return r
}
