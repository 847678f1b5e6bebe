// Package emulator is a model of the esp32c3, just whole enough to run an ESP-IDF application's ELF. It
// is for tests and benchmarks.
//
// An instruction takes one cycle, and a mask-ROM function one instruction. There are no cache misses
// or bus waits, so times in the model are not times on a board.
package emulator

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"chronosgen/internal/lab/emulator/rv32"
)

// A cycle is 1/160 µs, the period of the fastest CPU clock, and is the model's unit of time.
type cycle uint64

const (
	cyclesPerMicrosecond = 160
	never                = cycle(math.MaxUint64)
)

func cyclesIn(d time.Duration) cycle {
	return cycle(d/time.Microsecond)*cyclesPerMicrosecond + (cycle(d%time.Microsecond)*cyclesPerMicrosecond+999)/1000
}

func (c cycle) duration() time.Duration {
	return time.Duration(c/cyclesPerMicrosecond)*time.Microsecond + time.Duration(c%cyclesPerMicrosecond*1000/cyclesPerMicrosecond)
}

// A Machine is one chip with firmware loaded.
type Machine struct {
	Quirks Quirks
	// OnAlarm, if set, is told which instruction is next whenever a general-purpose timer fires.
	OnAlarm func(pc uint32)
	// OnInterrupt, if set, is told of each interrupt taken, and whether it is the one that a yield raises.
	OnInterrupt func(yield bool)
	// OnInstruction, if set, is told of every instruction before it runs. That is slow.
	OnInstruction func(pc uint32)

	image   *image
	cpu     *rv32.CPU
	symbols *symbolTable
	memory  memory
	console bytes.Buffer

	// idle is the time in which no instruction ran.
	idle    cycle
	stopped bool

	cycleCounterAtReset uint32
	softwareInterruptAt cycle

	clock       clockTree
	interrupts  interruptMatrix
	systemTimer systemTimer
	groups      [len(groupPlaces)]timerGroup
}

func newMachine(symbols *symbolTable) *Machine {
	m := &Machine{symbols: symbols, memory: newMemory(), softwareInterruptAt: never}
	m.cpu = rv32.New(bus{m})
	m.cpu.RAM, m.cpu.RAMBase = m.memory.sram, dramStart
	m.cpu.X[rv32.SP] = bootStackTop

	const cycleCounter = 0x7e2
	m.cpu.Counters = map[uint32]func() uint32{cycleCounter: func() uint32 { return m.cycleCounterAtReset + uint32(m.now()) }}
	m.attachDevices()
	return m
}

func (m *Machine) now() cycle { return m.idle + cycle(m.cpu.Retired) }

// Now is the chip's time since reset.
func (m *Machine) Now() time.Duration { return m.now().duration() }

// Console is everything that UART0 has sent.
func (m *Machine) Console() string { return m.console.String() }

// Run goes on until the chip's time reaches the limit, a probe calls Stop, or the firmware fails.
func (m *Machine) Run(limit time.Duration) error {
	end := cyclesIn(limit)
	for m.stopped = false; m.now() < end && !m.stopped && m.cpu.Err == nil; {
		next := min(end, m.advanceDevices())
		if m.cpu.Err != nil {
			break // a watchdog has reset the chip
		}
		if line := m.interrupts.pending(m.raisedSources()); line != 0 {
			m.cpu.Waiting = false
			if m.cpu.Interrupt(line) && m.OnInterrupt != nil {
				m.OnInterrupt(line == m.interrupts.regs[firstSoftwareSource]&31)
			}
		}
		switch {
		case m.cpu.Waiting:
			m.idle += next - m.now()
		case m.OnInstruction != nil:
			m.OnInstruction(m.cpu.PC)
			m.cpu.Run(1)
		default:
			m.cpu.Run(uint64(next - m.now()))
		}
	}
	if m.cpu.Err != nil {
		return fmt.Errorf("at %v in %s, called from %s: %w", m.Now(), m.symbols.describe(m.cpu.PC), m.symbols.describe(m.cpu.X[rv32.RA]), m.cpu.Err)
	}
	return nil
}

// Stop makes Run return. It is for probes.
func (m *Machine) Stop() {
	m.stopped = true
	m.cpu.Pause()
}

func (m *Machine) failf(format string, args ...any) { m.cpu.Fail(fmt.Errorf(format, args...)) }
