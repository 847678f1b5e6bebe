package xtensa

import (
	"encoding/binary"
	"fmt"
)

// The memory of a test program. Literals come just before the code, since l32r only reaches back.
const (
	imageAt     = 0x10000
	vectorsAt   = imageAt + 0x400
	dataAt      = imageAt + 0x1000
	dataSize    = 0x1000
	logAt       = dataAt + dataSize
	logSize     = 0x8000
	stackTop    = logAt + logSize + 0x7f00
	literalsAt  = stackTop + 0x100
	functionsAt = literalsAt + 0xc000
	codeAt      = functionsAt + 0x2000
	imageEnd    = literalsAt + 0x40000
)

// The tests have their own numbers for everything, so that a wrong one in the interpreter shows.
const (
	srLoopBegin, srLoopEnd, srLoopCount = 0, 1, 2
	srShift, srBooleans, srCompare      = 3, 4, 12
	srAccLow, srAccHigh                 = 16, 17
	srWindowBase, srWindowStart         = 72, 73
	srEPC1, srEPS2                      = 177, 194
	srCoprocessors                      = 224
	srIntSet, srIntClear, srIntEnable   = 226, 227, 228
	srStatus, srVectors, srCause        = 230, 231, 232
	srCycles, srMisc0, srMisc1          = 234, 244, 245

	wordRFE, wordRFWO, wordRFWU = 0x3000, 0x3400, 0x3500
	wordRET, wordRETW           = 0x80, 0x90
	wordSYSCALL, wordNOP        = 0x5000, 0x20f0

	kernelVectorAt, userVectorAt = vectorsAt + 0x300, vectorsAt + 0x340
)

// An assembler writes into memory from imageAt on. Its encodings share nothing with the decoder.
type assembler struct {
	image    []byte
	pc       uint32
	literals map[uint32]uint32
}

func newAssembler() *assembler {
	return &assembler{image: make([]byte, imageEnd-imageAt), pc: codeAt, literals: map[uint32]uint32{}}
}

// at assembles somewhere else, and comes back.
func (a *assembler) at(addr uint32, emit func()) {
	pc := a.pc
	a.pc = addr
	emit()
	a.pc = pc
}

func (a *assembler) narrow(word uint32) {
	binary.LittleEndian.PutUint16(a.image[a.pc-imageAt:], uint16(word))
	a.pc += 2
}

func (a *assembler) wide(word uint32) {
	a.narrow(word)
	a.image[a.pc-imageAt] = byte(word >> 16)
	a.pc++
}

func (a *assembler) rrr(op2, op1, r, s, t uint32) { a.wide(op2<<20 | op1<<16 | r<<12 | s<<8 | t<<4) }

func (a *assembler) rri8(op0, r, s, t, imm uint32) { a.wide(imm<<16 | r<<12 | s<<8 | t<<4 | op0) }

func (a *assembler) rrrn(op0, r, s, t uint32) { a.narrow(r<<12 | s<<8 | t<<4 | op0) }

// set is an l32r.
func (a *assembler) set(reg, value uint32) {
	addr, known := a.literals[value]
	if !known {
		addr = literalsAt + 4*uint32(len(a.literals))
		a.literals[value] = addr
		binary.LittleEndian.PutUint32(a.image[addr-imageAt:], value)
	}
	if addr >= functionsAt {
		panic("too many literals")
	}
	a.wide((addr-(a.pc+3)&^3)>>2<<8 | reg<<4 | 1)
}

func (a *assembler) movi(reg, value uint32)       { a.rri8(2, 10, value>>8&15, reg, value) }
func (a *assembler) addi(to, from, value uint32)  { a.rri8(2, 12, from, to, value) }
func (a *assembler) xor(to, left, right uint32)   { a.rrr(3, 0, to, left, right) }
func (a *assembler) addx2(to, twice, once uint32) { a.rrr(9, 0, to, twice, once) }
func (a *assembler) slli(to, from, by uint32)     { a.rrr((32-by)>>4, 1, to, from, (32-by)&15) }
func (a *assembler) s32i(reg, base uint32)        { a.rri8(2, 6, base, reg, 0) }
func (a *assembler) l32e(reg, base, below uint32) { a.rrr(0, 9, 16-below/4, base, reg) }
func (a *assembler) s32e(reg, base, below uint32) { a.rrr(4, 9, 16-below/4, base, reg) }
func (a *assembler) rsr(reg, special uint32)      { a.wide(0x030000 | special<<8 | reg<<4) }
func (a *assembler) wsr(reg, special uint32)      { a.wide(0x130000 | special<<8 | reg<<4) }
func (a *assembler) rfr(reg, float uint32)        { a.rrr(15, 10, reg, float, 4) }
func (a *assembler) wfr(float, reg uint32)        { a.rrr(15, 10, float, reg, 5) }
func (a *assembler) entry(frame uint32)           { a.wide(frame/8<<12 | 0x136) }
func (a *assembler) movsp(to, from uint32)        { a.rrr(0, 0, 1, from, to) }
func (a *assembler) jump(target uint32)           { a.wide((target-a.pc-4)<<6 | 6) }
func (a *assembler) call(quads, target uint32)    { a.wide((target-a.pc&^3-4)>>2<<6 | quads<<4 | 5) }
func (a *assembler) callx(quads, reg uint32)      { a.rrr(0, 0, 0, reg, 12+quads) }
func (a *assembler) beqz(reg, target uint32)      { a.wide((target-a.pc-4)<<12 | reg<<8 | 0x16) }
func (a *assembler) bbci(reg, bit, target uint32) { a.rri8(7, 6+bit>>4, reg, bit&15, target-a.pc-4) }
func (a *assembler) extui(to, from, shift, width uint32) {
	a.rrr(width-1, 4+shift>>4, to, shift&15, from)
}

// forward leaves room for a wide instruction, which `land` emits once its target is known.
func (a *assembler) forward(emit func(target uint32)) (land func()) {
	from := a.pc
	a.pc += 3
	return func() {
		target := a.pc
		a.at(from, func() { emit(target) })
	}
}

// windowHandlers keep frames where the ABI has them, as qemu does by itself: a0 to a3 under the
// callee's stack pointer, and the rest under those of the frame before.
func (a *assembler) windowHandlers() {
	overflowAt := func(quads uint32) uint32 { return vectorsAt + (quads-1)*0x80 }
	underflowAt := func(quads uint32) uint32 { return overflowAt(quads) + 0x40 }
	for quads := uint32(1); quads <= 3; quads++ {
		transfer := func(move func(reg, base, below uint32), scratch, end uint32) {
			for reg := range uint32(4) {
				move(reg, 4*quads+1, 16-4*reg)
			}
			if quads > 1 {
				a.l32e(scratch, 1, 12)
			}
			for reg := uint32(4); reg < 4*quads; reg++ {
				move(reg, scratch, 16*quads+16-4*reg)
			}
			a.wide(end)
		}
		a.at(overflowAt(quads), func() { transfer(a.s32e, 0, wordRFWO) })
		a.at(underflowAt(quads), func() { transfer(a.l32e, 4*quads-1, wordRFWU) })
	}

	// The only general exception expected is that of movsp, which is made to look like an underflow.
	a.at(userVectorAt, func() {
		a.wsr(2, srMisc0)
		a.wsr(3, srMisc1)
		a.rsr(2, srStatus)
		a.extui(2, 2, 8, 4)
		a.rsr(3, srWindowBase)
		a.xor(2, 2, 3)
		a.slli(2, 2, 8)
		a.rsr(3, srStatus)
		a.xor(2, 2, 3)
		a.wsr(2, srStatus)
		a.rsr(2, srMisc0)
		a.rsr(3, srMisc1)
		underflow := func(quads uint32) {
			a.rrr(4, 0, 8, 0, -quads&15) // rotw
			a.jump(underflowAt(quads))
		}
		call4 := a.forward(func(target uint32) { a.bbci(0, 31, target) })
		call8 := a.forward(func(target uint32) { a.bbci(0, 30, target) })
		underflow(3)
		call8()
		underflow(2)
		call4()
		underflow(1)
	})
}

// ramOnly fetches from the CPU's RAM, and has nothing else.
type ramOnly struct{ cpu *CPU }

func (b ramOnly) Fetch(addr uint32) byte { return byte(b.cpu.Load(addr, 1)) }

func (b ramOnly) Load(addr, _ uint32) uint32 {
	b.cpu.Fail(fmt.Errorf("access to %#x, outside RAM", addr))
	return 0
}

func (b ramOnly) Store(addr, size, _ uint32) { b.Load(addr, size) }

// boot gives a CPU that is about to run the code, in the assembler's own memory.
func (a *assembler) boot() *CPU {
	c := &CPU{}
	c.Bus, c.RAM, c.RAMBase = ramOnly{c}, a.image, imageAt
	c.Cycles = func() uint32 { return uint32(c.Retired) }
	c.Boot(0, codeAt, stackTop)
	c.writeSpecial(srVectors, vectorsAt)
	return c
}
