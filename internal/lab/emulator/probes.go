package emulator

import (
	"errors"
	"time"
)

// Chip is the ESP-IDF target that the firmware is for.
func (m *Machine) Chip() string { return m.chip.name }

// Core is the number of the core on whose behalf a probe or a callback runs.
func (m *Machine) Core() int { return m.core.index }

// NextInstruction is the address of the one that a core will run next.
func (m *Machine) NextInstruction(core int) uint32 { return m.cores[core].PC }

// Address looks up a function or variable of the firmware.
func (m *Machine) Address(symbol string) (uint32, error) {
	if addr, ok := m.symbols.addresses[symbol]; ok {
		return addr, nil
	}
	return 0, errors.New("the firmware has no symbol " + symbol)
}

// Probe calls fn whenever a core is about to run the instruction at addr, and takes no chip time.
func (m *Machine) Probe(addr uint32, fn func()) {
	if own, probe := m.watches[addr], fn; own != nil {
		fn = func() {
			if own(); probe != nil {
				probe()
			}
		}
	}
	m.hooks[addr] = fn
	for _, c := range m.cores {
		c.Hook(addr, fn)
	}
}

// watch is a probe that the model depends on, and that a later one at the same address leaves in place.
func (m *Machine) watch(addr uint32, fn func()) {
	m.watches[addr] = fn
	m.Probe(addr, nil)
}

// ProbeYieldReturn calls fn whenever a core resumes a task that had called the Xtensa port's vPortYield(),
// which is the one way out of an interrupt that OnInterruptReturn does not see.
func (m *Machine) ProbeYieldReturn(fn func()) {
	if c, isXtensa := m.core.processor.(*xtensaCore); isXtensa {
		m.Probe(c.StatusWriteBeforeReturn(m.symbols.addresses["_frxt_dispatch"]), fn)
	}
}

// Replace makes fn run in place of the function at addr, in one instruction's time.
func (m *Machine) Replace(addr uint32, fn func() uint64) {
	m.Probe(addr, func() { m.finish(fn) })
}

// Arg is a function's argument at its entry.
func (m *Machine) Arg(index int) uint32 { return m.core.Arg(index) }

// Result is that of the function that has just returned.
func (m *Machine) Result() uint32 { return m.core.Result() }

// ReturnAddress is where a function that has just been entered will return to.
func (m *Machine) ReturnAddress() uint32 { return m.core.ReturnAddress() }

// StackPointer tells which task is running.
func (m *Machine) StackPointer() uint32 { return m.core.StackPointer() }

// MasksInterrupts reports whether the core is in an interrupt or a critical section.
func (m *Machine) MasksInterrupts() bool { return m.core.masks() }

// Word reads 32 bits of memory.
func (m *Machine) Word(addr uint32) uint32 { return m.core.Load(addr, 4) }

// SetWord writes 32 bits of memory.
func (m *Machine) SetWord(addr, value uint32) { m.core.Store(addr, 4, value) }

// TimerStarted is when the first general-purpose timer first began to count, or zero.
func (m *Machine) TimerStarted() time.Duration { return m.groups[0].timers[0].firstStart.duration() }

// TimerAlarms counts the alarms of all general-purpose timers.
func (m *Machine) TimerAlarms() (alarms int) {
	for _, group := range m.groups {
		for _, timer := range group.timers {
			alarms += timer.alarms
		}
	}
	return alarms
}

// LastKernelTick is when the system timer's periodic alarm last fired for core 0, if the chip has not slept since.
func (m *Machine) LastKernelTick() time.Duration {
	return m.systemTimer.unitOf(0).reaches(m.systemTimer.alarms[0].periodStart).duration()
}

// Describe names the function that an address is in, with the offset.
func (m *Machine) Describe(addr uint32) string { return m.symbols.describe(addr) }

// ClockChanges counts the changes of the APB clock's rate.
func (m *Machine) ClockChanges() int { return m.system.changes }

// FlashWrites counts the commands that have programmed or erased the flash.
func (m *Machine) FlashWrites() int { return m.flash.writes }

// Instructions counts those that a core has run.
func (m *Machine) Instructions(core int) uint64 {
	if core >= len(m.cores) {
		return 0
	}
	return m.cores[core].Retired
}
