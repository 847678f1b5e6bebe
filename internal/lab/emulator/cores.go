package emulator

import "chronosgen/internal/lab/emulator/cpu"

// A processor is a CPU of either instruction set, with its side of the interrupt matrix.
type processor interface {
	Shared() *cpu.State
	Run(count uint64)
	Hook(addr uint32, fn func())
	Forget(start, end uint32)

	Arg(index int) uint32
	SetArg(index int, value uint32)
	ReturnAddress() uint32
	StackPointer() uint32
	Return(result uint64)
	Result() uint32
	Call(function, back uint32, args ...uint32)

	// route is called with the raised sources whenever they or the matrix may have changed.
	route(sources []uint32)
	// takeInterrupt ends a wait if it should, and returns the lines of the interrupt that it enters, if any.
	takeInterrupt() (lines uint32)
	lineOf(source uint32) uint32
	// masks reports whether it would hold back an interrupt of the lowest level.
	masks() bool
}

type core struct {
	processor
	*cpu.State
	index int
	// idle is the time in which no instruction ran. A stall is added to it once the instruction is over.
	idle, stall     cycle
	instructionTime cycle
	// yieldSender is the core that last raised this one's cross-core interrupt.
	yieldSender int
}

func (c *core) time() cycle { return c.idle + cycle(c.Retired)*c.instructionTime }

func (m *Machine) connect(state *cpu.State) {
	state.Bus, state.RAM, state.RAMBase = bus{m}, m.memory.sram, m.chip.dramStart
	state.Cycles = func() uint32 { return m.cycleCounterAtReset + uint32(m.core.time()-m.sleep.past) }
	state.OnReturn = func() {
		if m.OnInterruptReturn != nil {
			m.OnInterruptReturn()
		}
	}
}

func (m *Machine) startCore(entry uint32) {
	p := m.chip.newCore(m, len(m.cores), entry)
	for addr, hook := range m.hooks {
		p.Hook(addr, hook)
	}
	m.cores = append(m.cores, &core{processor: p, State: p.Shared(), index: len(m.cores), idle: m.time, instructionTime: m.instructionTime})
	m.changed = true
}

// laggard is the core that is furthest behind of those that neither wait nor sleep, and `ahead` the other one.
func (m *Machine) laggard() (behind, ahead *core) {
	for _, c := range m.cores {
		switch {
		case c.Waiting || m.sleep.underWay:
		case behind == nil || c.time() < behind.time():
			behind, ahead = c, behind
		default:
			ahead = c
		}
	}
	return behind, ahead
}

// mostLead is how many instructions one core may get ahead of the other.
const mostLead = 24

// runSlice runs a core until a time at most, or until it has passed the other by a distance from the seed.
func (m *Machine) runSlice(c, other *core, until cycle) {
	m.core = c
	if other != nil {
		dice := m.random.Uint64()
		until = min(until, other.time()+1+cycle(dice%mostLead))
		if rarely := dice>>32%512 == 0; rarely && m.Quirks.BusWaits {
			c.stall += cycle(dice >> 48 % cyclesPerMicrosecond)
		}
	}
	if m.OnInstruction != nil {
		m.OnInstruction(c.PC)
		until = c.time() + 1
	}
	m.inSlice = true
	c.Run(uint64((until - c.time() + c.instructionTime - 1) / c.instructionTime))
	m.inSlice = false
	if other == nil {
		m.time = max(m.time, c.time())
	}
	c.idle, c.stall = c.idle+c.stall, 0
}

// An Interrupt says why a core has entered a vector.
type Interrupt int

// A cross-core interrupt is how the kernel makes a core switch tasks, its own or the other.
const (
	FromDevice Interrupt = iota
	FromOwnCore
	FromOtherCore
)

func (m *Machine) offerInterrupt(c *core) {
	waited := c.Waiting
	lines := c.takeInterrupt()
	if waited && !c.Waiting {
		c.idle += max(m.time, c.time()) - c.time()
	}
	if lines == 0 || m.OnInterrupt == nil {
		return
	}
	m.core = c
	kind := FromDevice
	if lines == 1<<c.lineOf(m.chip.firstSoftwareSource+uint32(c.index)) {
		if kind = FromOwnCore; c.yieldSender != c.index {
			kind = FromOtherCore
		}
	}
	m.OnInterrupt(kind)
}
