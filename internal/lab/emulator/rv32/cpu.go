// Package rv32 interprets RV32IMC in machine mode. It has interrupts but no exceptions: whatever
// would raise one stops the run.
package rv32

import (
	"fmt"

	"chronosgen/internal/lab/emulator/cpu"
)

// Registers by their roles in the calling convention.
const (
	RA = 1
	SP = 2
	A0 = 10
)

// Control and status registers.
const (
	mstatus = 0x300
	mtvec   = 0x305
	mepc    = 0x341
	mcause  = 0x342
	// cycleCounter is Espressif's own.
	cycleCounter = 0x7e2

	statusMIE  = 1 << 3
	statusMPIE = 1 << 7
)

// A CPU is one hart. Its zero value has every register zero.
type CPU struct {
	cpu.State
	X [32]uint32

	csr [4096]uint32
	cpu.Code[instruction]
}

// Arg is a function's argument at its entry.
func (c *CPU) Arg(index int) uint32 {
	const inRegisters = 8
	if index < inRegisters {
		return c.X[A0+index]
	}
	return c.Load(c.X[SP]+4*uint32(index-inRegisters), 4)
}

// SetArg changes an argument that is in a register.
func (c *CPU) SetArg(index int, value uint32) { c.X[A0+index] = value }

// ReturnAddress is where a function that has just been entered will return to.
func (c *CPU) ReturnAddress() uint32 { return c.X[RA] }

// StackPointer is the stack pointer.
func (c *CPU) StackPointer() uint32 { return c.X[SP] }

// Return leaves a function that has just been entered.
func (c *CPU) Return(result uint64) {
	c.X[A0], c.X[A0+1], c.PC = uint32(result), uint32(result>>32), c.X[RA]
}

// Result is that of the function that has just returned.
func (c *CPU) Result() uint32 { return c.X[A0] }

// Call enters a function from the entry of another, in its place, to return to the address `back`.
func (c *CPU) Call(function, back uint32, args ...uint32) {
	copy(c.X[A0:], args)
	c.X[RA], c.PC = back, function
}

// InterruptsOn is mstatus's MIE.
func (c *CPU) InterruptsOn() bool { return c.csr[mstatus]&statusMIE != 0 }

// Interrupt enters a line's vector, unless mstatus forbids it, and reports whether it did.
func (c *CPU) Interrupt(line uint32) bool {
	if !c.InterruptsOn() {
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
	if in.imm == cycleCounter {
		old = c.Cycles()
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
	word := c.Fetch(pc, 2)
	in := decodeCompressed(word)
	in.size = 2
	if word&3 == 3 {
		word |= c.Fetch(pc+2, 2) << 16
		in = decodeFull(word)
		in.size = 4
	}
	if in.op == opIllegal {
		c.Fail(fmt.Errorf("unknown instruction %#x", word))
	}
	return in
}

// prepare gets an instruction that is new, or has a hook. It reports false if there is nothing to execute.
func (c *CPU) prepare(pc uint32) (instruction, bool) {
	in, hook := c.Decode(pc, c.decodeAt)
	if hook != nil {
		if !c.RunHook(hook) {
			return in, false
		}
		in = c.decodeAt(pc)
	}
	return in, c.Err == nil
}
