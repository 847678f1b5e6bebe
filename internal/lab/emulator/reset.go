package emulator

import "fmt"

// A Reset is the error with which Run ends when the chip would restart.
type Reset struct{ Cause string }

func (r *Reset) Error() string { return "the chip resets: " + r.Cause }

// Restarted is the Cause after esp_restart().
const Restarted = "esp_restart()"

func (m *Machine) reset(format string, args ...any) {
	m.core.Fail(&Reset{fmt.Sprintf(format, args...)})
}

// watchForResets stops short of ESP-IDF's panic handler, whose report the error replaces.
func (m *Machine) watchForResets() {
	panics := func() {
		for i := range m.groups {
			if m.groups[i].barked {
				m.reset("a panic after timer group %d's watchdog fired", i)
			}
		}
		m.reset("a panic")
	}
	for symbol, hook := range map[string]func(){
		"panic_abort":            func() { m.reset("an abort: %s", m.Text(m.Arg(0))) },
		"panicHandler":           panics,
		"xt_unhandled_exception": panics,
		"rtc_deep_sleep_start":   m.refuseDeepSleep,
		"esp_restart_noos":       func() { m.reset(Restarted) },
	} {
		if addr, linked := m.symbols.addresses[symbol]; linked {
			m.Probe(addr, hook)
		}
	}
}

// Reboot returns the chip after a reset. It keeps its RAM and its flash, and has no probes or quirks.
func (m *Machine) Reboot() (*Machine, error) { return m.image.boot(m.memory.sram, m.flash.bytes) }
