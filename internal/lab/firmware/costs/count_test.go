package costs

import (
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
)

// The count begins well after the first release, and lasts for several of the longest periods.
const settling, span = time.Second, 3 * time.Second

// instructionsPerSecond counts all but those of the idle tasks. With empty jobs, that is chronosbench's total.
func instructionsPerSecond(t *testing.T, m *emulator.Machine, cores int) float64 {
	t.Helper()
	currentTCBs := idftest.Address(t, m, "pxCurrentTCBs")
	current := func() uint32 { return m.Word(currentTCBs + 4*uint32(m.Core())) }
	type ledger struct {
		idleTask   uint32
		isIdle     bool
		interrupts int
		settled    uint64
	}
	ledgers, busy := make([]ledger, cores), uint64(0)
	settle := func(core int) *ledger {
		l, instructions := &ledgers[core], m.Instructions(core)
		if !l.isIdle {
			busy += instructions - l.settled
		}
		l.settled = instructions
		return l
	}
	m.Probe(idftest.Address(t, m, "esp_vApplicationIdleHook"), func() {
		l := settle(m.Core())
		l.idleTask, l.isIdle = current(), true
	})
	m.OnInterrupt = func(emulator.Interrupt) {
		l := settle(m.Core())
		l.interrupts, l.isIdle = l.interrupts+1, false
	}
	m.OnInterruptReturn = func() {
		l := settle(m.Core())
		l.interrupts = max(0, l.interrupts-1)
		l.isIdle = l.interrupts == 0 && current() == l.idleTask
	}
	m.ProbeYieldReturn(m.OnInterruptReturn)

	for _, until := range []time.Duration{settling, settling + span} {
		busy = 0
		idftest.Run(t, m, until)
		for core := range cores {
			settle(core)
		}
	}
	return float64(busy) / span.Seconds()
}
