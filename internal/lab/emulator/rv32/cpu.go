// Package rv32 interprets RV32IMC in machine mode. It has interrupts but no exceptions: whatever
// would raise one stops the run.
package rv32

import "fmt"

// Registers by their roles in the calling convention.
const (
	RA = 1
	SP = 2
	A0 = 10
	A1 = 11
)

// Control and status registers.
const (
	mstatus = 0x300
	mtvec   = 0x305
	mepc    = 0x341
	mcause  = 0x342

	statusMIE  = 1 << 3
	statusMPIE = 1 << 7
)

// A Bus serves every access that is not to the CPU's RAM. Sizes are 1, 2 or 4 bytes.
type Bus interface {
	Fetch(addr uint32) uint16
	Load(addr, size uint32) uint32
	Store(addr, size, value uint32)
}

const pageBits = 16

type page [1 << (pageBits - 1)]instruction

// A CPU is one hart. Code must not change once it has run, unless Forget is told.
type CPU struct {
	X  [32]uint32
	PC uint32
	// Retired counts instructions.
	Retired uint64
	// Waiting is set by wfi, for the owner to clear.
	Waiting bool
	// Err is why the CPU has stopped for good.
	Err error

	// RAM at RAMBase is reached without the bus.
	RAM     []byte
	RAMBase uint32
	// Counters are CSRs whose values come from outside.
	Counters map[uint32]func() uint32

	// OnReturn, if set, is called at every mret.
	OnReturn func()

	bus   Bus
	limit uint64
	csr   [4096]uint32
	pages [1 << (32 - pageBits)]*page
	hooks map[uint32]func()
}

// New returns a CPU with every register zero.
func New(bus Bus) *CPU {
	return &CPU{bus: bus, hooks: map[uint32]func(){}}
}

// Hook calls fn just before each execution of the instruction at addr. If fn moves the PC, the
// instruction is left out. A nil fn removes the hook.
func (c *CPU) Hook(addr uint32, fn func()) {
	c.hooks[addr] = fn
	if p := c.pages[addr>>pageBits]; p != nil {
		p[uint16(addr)>>1] = instruction{}
	}
}

// Forget makes the CPU fetch anew the code from start up to end.
func (c *CPU) Forget(start, end uint32) {
	clear(c.pages[start>>pageBits : (end-1)>>pageBits+1])
}

// Pause ends Run after the current instruction.
func (c *CPU) Pause() { c.limit = 0 }

// Fail stops the CPU for good. The first failure is the one kept.
func (c *CPU) Fail(err error) {
	if c.Err == nil {
		c.Err = err
	}
	c.Pause()
}

// Interrupt enters a line's vector, unless mstatus forbids it, and reports whether it did.
func (c *CPU) Interrupt(line uint32) bool {
	if c.csr[mstatus]&statusMIE == 0 {
		return false
	}
	c.csr[mstatus] = c.csr[mstatus]&^statusMIE | statusMPIE
	c.csr[mepc], c.csr[mcause] = c.PC, 1<<31|line
	c.PC = c.csr[mtvec]&^3 + 4*line
	return true
}

func (c *CPU) returnFromInterrupt() uint32 {
	status := c.csr[mstatus]&^statusMIE | statusMPIE
	if c.csr[mstatus]&statusMPIE != 0 {
		status |= statusMIE
	}
	c.csr[mstatus] = status
	c.Pause()
	if c.OnReturn != nil {
		c.OnReturn()
	}
	return c.csr[mepc]
}

// accessCSR finds funct3 in the instruction's rs2 field.
func (c *CPU) accessCSR(in instruction) uint32 {
	old, operand := c.csr[in.imm], c.X[in.rs1]
	if counter := c.Counters[in.imm]; counter != nil {
		old = counter()
	}
	if in.rs2&4 != 0 {
		operand = uint32(in.rs1)
	}
	c.csr[in.imm] = [...]uint32{1: operand, 2: old | operand, 3: old &^ operand}[in.rs2&3]
	if in.imm == mstatus && c.csr[mstatus]&^old&statusMIE != 0 {
		c.Pause()
	}
	return old
}

func (c *CPU) decodeAt(pc uint32) instruction {
	word := uint32(c.bus.Fetch(pc))
	in := decodeCompressed(word)
	in.size = 2
	if word&3 == 3 {
		word |= uint32(c.bus.Fetch(pc+2)) << 16
		in = decodeFull(word)
		in.size = 4
	}
	if in.op == opIllegal {
		c.Fail(fmt.Errorf("unknown instruction %#x", word))
	}
	return in
}

// prepare is the slow way to an instruction: one that is new, or has a hook. It reports false if
// there is nothing to execute.
func (c *CPU) prepare(pc uint32) (instruction, bool) {
	if c.pages[pc>>pageBits] == nil {
		c.pages[pc>>pageBits] = new(page)
	}
	slot := &c.pages[pc>>pageBits][uint16(pc)>>1]
	hook := c.hooks[pc]
	if hook == nil {
		*slot = c.decodeAt(pc)
		return *slot, c.Err == nil
	}
	slot.op = opHook
	if hook(); c.PC != pc || c.Err != nil {
		c.Retired++
		return illegal, false
	}
	in := c.decodeAt(pc)
	return in, c.Err == nil
}
