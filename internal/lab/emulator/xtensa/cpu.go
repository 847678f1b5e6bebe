// Package xtensa interprets the Xtensa LX7 as the esp32s3 configures it: register windows, loops,
// interrupt levels, the FPU and S32C1I. Its vector instructions are left out, and so is most of MAC16.
//
// It raises the exceptions that firmware handles and goes on from. Any other stops the run.
package xtensa

import (
	"fmt"

	"chronosgen/internal/lab/emulator/cpu"
)

// Special registers. Those that are not named here only hold what is written.
const (
	lbeg        = 0
	lend        = 1
	lcount      = 2
	sar         = 3
	br          = 4
	scompare1   = 12
	acclo       = 16
	acchi       = 17
	windowBase  = 72
	windowStart = 73
	epc         = 176 // plus the level
	eps         = 192 // plus the level
	cpenable    = 224
	interrupt   = 226
	intclear    = 227
	intenable   = 228
	ps          = 230
	vecbase     = 231
	exccause    = 232
	ccount      = 234
	prid        = 235
	ccompare    = 240 // three of them
)

// Fields of PS.
const (
	psLevel        = 15
	psException    = 1 << 4
	psUser         = 1 << 5
	psOldBaseShift = 8
	psCallShift    = 16
	psWindows      = 1 << 18
)

const quads = 16 // of address registers

// A CPU is one core.
type CPU struct {
	cpu.State

	// ar is the physical registers, of which the window shows 16 from `base` on.
	ar   [4 * quads]uint32
	base uint8
	// room is the highest quad of the window that can be used with no overflow.
	room uint8
	f    [16]uint32
	sr   [256]uint32
	ur   [256]uint32

	// lines are the interrupts that devices hold raised. The register has those that software has set.
	lines        uint32
	cyclesOffset uint32
	// inException tells the rfe that ends an exception from one that ends an interrupt.
	inException bool

	cpu.Code[instruction]
}

// Boot is the state in which the ROM calls a core's entry point: with call8, and no interrupt enabled.
func (c *CPU) Boot(id, entry, stack uint32) {
	c.sr[prid], c.sr[windowStart] = id, 1
	c.sr[ps] = psWindows | psUser | 2<<psCallShift
	c.ar[1], c.ar[8], c.PC = stack, 2<<30, entry
	// An overflow finds where to put a4 to a7 through the stack pointer of the frame before.
	c.Store(stack-12, 4, stack+32)
	c.rotateTo(0)
}

func (c *CPU) a(index uint8) *uint32 { return &c.ar[(c.base+index)%(4*quads)] }

// callerWindow is where the registers of a function that is about to execute its entry begin.
func (c *CPU) callerWindow() uint8 { return uint8(c.sr[ps]>>psCallShift&3) * 4 }

// Arg is a function's argument at its entry.
func (c *CPU) Arg(index int) uint32 {
	const inRegisters = 6
	if index < inRegisters {
		return *c.a(c.callerWindow() + 2 + uint8(index))
	}
	return c.Load(*c.a(1)+4*uint32(index-inRegisters), 4)
}

// SetArg changes an argument that is in a register.
func (c *CPU) SetArg(index int, value uint32) { *c.a(c.callerWindow() + 2 + uint8(index)) = value }

// ReturnAddress is where a function that is at its entry will return to.
func (c *CPU) ReturnAddress() uint32 { return c.returnTo(*c.a(c.callerWindow())) }

func (c *CPU) returnTo(link uint32) uint32 { return c.PC&(3<<30) | link&^(3<<30) }

// StackPointer is a1.
func (c *CPU) StackPointer() uint32 { return *c.a(1) }

// Return leaves a function that is at its entry.
func (c *CPU) Return(result uint64) {
	window := c.callerWindow()
	*c.a(window + 2), *c.a(window + 3), c.PC = uint32(result), uint32(result>>32), c.ReturnAddress()
}

// Result is that of the function that has just returned from a call8, which is the call that compilers use.
func (c *CPU) Result() uint32 { return *c.a(10) }

// Call enters a function from the entry of another, in its place, to return to the address `back`.
func (c *CPU) Call(function, back uint32, args ...uint32) {
	*c.a(8), c.PC = c.link(instruction{r: 8}, back), function
	for i, arg := range args {
		c.SetArg(i, arg)
	}
}

// StatusWriteBeforeReturn finds, from addr on, the first write to PS that a retw follows.
func (c *CPU) StatusWriteBeforeReturn(addr uint32) uint32 {
	for c.Err == nil {
		in := c.decodeAt(addr)
		if in.op == opWSR && in.imm == ps && c.decodeAt(addr+uint32(in.size)).op == opRETW {
			break
		}
		addr += uint32(in.size)
	}
	return addr
}

func (c *CPU) readSpecial(number uint32) uint32 {
	switch number {
	case windowBase:
		return uint32(c.base / 4)
	case interrupt:
		return c.sr[interrupt] | c.lines
	case ccount:
		return c.Cycles() + c.cyclesOffset
	}
	return c.sr[uint8(number)]
}

func (c *CPU) writeSpecial(number, value uint32) {
	switch number {
	case sar:
		c.sr[sar] = value & 63
	case br:
		c.sr[br] = value & 0xffff
	case acchi:
		c.sr[acchi] = uint32(int8(value))
	case windowBase:
		c.rotateTo(uint8(value))
	case windowStart:
		c.sr[windowStart] = value & (1<<quads - 1)
		c.measureRoom()
	case interrupt:
		c.sr[interrupt] |= value & softwareLines
		c.noticeInterrupts()
	case intclear:
		c.sr[interrupt] &^= value
	case intenable:
		if value&timerLines != 0 {
			c.Fail(fmt.Errorf("the interrupt of CCOMPARE (special register %d) is not modelled", ccompare))
		}
		c.sr[intenable] = value
		c.noticeInterrupts()
	case ps:
		c.setStatus(value)
	case ccount:
		c.cyclesOffset = value - c.Cycles()
	default:
		c.sr[uint8(number)] = value
	}
}

func (c *CPU) setStatus(value uint32) {
	changed := c.sr[ps] ^ value
	c.sr[ps] = value
	if changed&(psWindows|psException) != 0 {
		c.measureRoom()
	}
	c.noticeInterrupts()
}

// prepare gets an instruction that is new, or has a hook. It reports false if there is nothing to execute.
func (c *CPU) prepare(pc uint32) (instruction, bool) {
	in, hook := c.Decode(pc, c.decodeAt)
	if hook == nil {
		return in, c.Err == nil
	}
	if in = c.decodeAt(pc); c.willBeRetried(in) {
		return in, c.Err == nil
	}
	return in, c.RunHook(hook)
}

// willBeRetried reports whether an instruction is about to raise an exception whose handler returns
// to it. Its hook must run only then.
func (c *CPU) willBeRetried(in instruction) bool {
	switch {
	case in.quad > c.room:
		return true
	case in.op == opENTRY:
		return c.callerWindow()/4 > c.room
	case in.op == opRETW, in.op == opMOVSP:
		return c.callerIsSpilled()
	}
	return in.op == opFLOAT && c.sr[cpenable]&1 == 0
}
