package emulator

import (
	"errors"
	"time"

	"chronosgen/internal/lab/emulator/rv32"
)

// Address looks up a function or variable of the firmware.
func (m *Machine) Address(symbol string) (uint32, error) {
	if addr, ok := m.symbols.addresses[symbol]; ok {
		return addr, nil
	}
	return 0, errors.New("the firmware has no symbol " + symbol)
}

// Probe calls fn whenever the instruction at addr is about to run, and takes no chip time.
func (m *Machine) Probe(addr uint32, fn func()) { m.cpu.Hook(addr, fn) }

// Arg is a function's argument at its entry. Arg(0) is also its result at its return.
func (m *Machine) Arg(index int) uint32 { return m.cpu.X[rv32.A0+index] }

// ReturnAddress is where a function that has just been entered will return to.
func (m *Machine) ReturnAddress() uint32 { return m.cpu.X[rv32.RA] }

// StackPointer tells which task is running.
func (m *Machine) StackPointer() uint32 { return m.cpu.X[rv32.SP] }

// Word reads 32 bits of memory.
func (m *Machine) Word(addr uint32) uint32 { return m.cpu.Load(addr, 4) }

// TimerStarted is when a general-purpose timer first began to count, or zero.
func (m *Machine) TimerStarted(group int) time.Duration { return m.groups[group].firstStart.duration() }

// TimerAlarms counts the alarms of both general-purpose timers.
func (m *Machine) TimerAlarms() int { return m.groups[0].alarms + m.groups[1].alarms }

// LastKernelTick is when the system timer's periodic alarm last fired.
func (m *Machine) LastKernelTick() time.Duration {
	return m.systemTimer.unitOf(0).reaches(m.systemTimer.alarms[0].periodStart).duration()
}

// Replace makes fn run in place of the function at addr, in one instruction's time.
func (m *Machine) Replace(addr uint32, fn func() uint64) {
	m.cpu.Hook(addr, func() {
		if result := fn(); m.cpu.Err == nil {
			m.cpu.X[rv32.A0], m.cpu.X[rv32.A1] = uint32(result), uint32(result>>32)
			m.cpu.PC = m.cpu.X[rv32.RA]
		}
	})
}

// SetWord writes 32 bits of memory.
func (m *Machine) SetWord(addr, value uint32) { m.cpu.Store(addr, 4, value) }

// Describe names the function that an address is in, with the offset.
func (m *Machine) Describe(addr uint32) string { return m.symbols.describe(addr) }

// ClockChanges counts the changes of the APB clock's rate.
func (m *Machine) ClockChanges() int { return m.clock.changes }

// Instructions counts those that have run.
func (m *Machine) Instructions() uint64 { return m.cpu.Retired }

// OnInterruptReturn calls fn at every mret.
func (m *Machine) OnInterruptReturn(fn func()) { m.cpu.OnReturn = fn }
