package emulator

import (
	"chronosgen/internal/lab/emulator/rv32"
	"chronosgen/internal/lab/emulator/xtensa"
)

// A core's part of the interrupt matrix starts with one register a source, holding its CPU line. Every
// line is treated as level-triggered, as all that this model raises are.
const matrixSize = 0x800

// The esp32c3 has these registers next.
const (
	lineEnable    = 0x104
	linePriority  = 0x114
	lineThreshold = 0x194
)

type riscvCore struct {
	*rv32.CPU
	matrix []uint32
	// line is the one that the CPU should take, or 0.
	line uint32
}

func (c *riscvCore) lineOf(source uint32) uint32 { return c.matrix[source] & 31 }

func (c *riscvCore) masks() bool { return !c.InterruptsOn() || c.matrix[lineThreshold/4] > 1 }

// route picks the most urgent line at or above the threshold, and among equals the lowest.
func (c *riscvCore) route(sources []uint32) {
	var bestPriority uint32
	c.line = 0
	for _, source := range sources {
		line := c.lineOf(source)
		priority := c.matrix[linePriority/4+line] & 15
		if line == 0 || c.matrix[lineEnable/4]>>line&1 == 0 || priority < c.matrix[lineThreshold/4]&15 {
			continue
		}
		if priority > bestPriority || priority == bestPriority && line < c.line {
			c.line, bestPriority = line, priority
		}
	}
}

func (c *riscvCore) takeInterrupt() uint32 {
	if c.line != 0 {
		if c.Waiting = false; c.Interrupt(c.line) {
			return 1 << c.line
		}
	}
	return 0
}

// An xtensaCore has its levels and masks in the CPU.
type xtensaCore struct {
	*xtensa.CPU
	matrix []uint32
}

func (c *xtensaCore) lineOf(source uint32) uint32 { return c.matrix[source] & 31 }

func (c *xtensaCore) route(sources []uint32) {
	var lines uint32
	for _, source := range sources {
		lines |= 1 << c.lineOf(source)
	}
	c.SetLines(lines)
}

func (c *xtensaCore) masks() bool { return c.MaskedLevel() > 0 }

func (c *xtensaCore) takeInterrupt() uint32 { return c.Interrupt() }

func (m *Machine) routeInterrupts() {
	m.sources = m.sources[:0]
	add := func(first, status uint32) {
		for ; status != 0; first, status = first+1, status>>1 {
			if status&1 != 0 {
				m.sources = append(m.sources, first)
			}
		}
	}
	add(m.chip.firstSystemTimerSource, m.systemTimer.status())
	for i := range m.groups {
		add(m.chip.groups[i].firstSource, m.groups[i].status())
	}
	for i, value := range m.softwareInterrupts() {
		add(m.chip.firstSoftwareSource+uint32(i), value&1)
	}
	for _, c := range m.cores {
		c.route(m.sources)
	}
}
