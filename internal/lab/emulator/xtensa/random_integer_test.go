package xtensa

func (p *program) arithmetic() {
	r, s, t := p.operand(), p.operand(), p.operand()
	switch p.IntN(10) {
	case 0, 1: // and, or, xor, and add and sub with each scale
		p.rrr(p.pick(1, 2, 3, 8, 9, 10, 11, 12, 13, 14, 15), 0, r, s, t)
	case 2: // neg, abs
		p.rrr(6, 0, r, p.pick(0, 1), t)
	case 3: // nsa, nsau
		p.rrr(4, 0, p.pick(14, 15), s, r)
	case 4: // mul16u, mul16s
		p.rrr(p.pick(12, 13), 1, r, s, t)
	case 5: // saltu, salt, mull
		p.rrr(p.pick(6, 7, 8), 2, r, s, t)
	case 6, 7, 8: // sext, clamps, min, max, minu, maxu, moveqz, movnez, movltz, movgez, movf, movt
		p.rrr(2+p.Uint32N(12), 3, r, s, t)
	case 9: // isync, rsync, esync, dsync, excw, memw, extw, nop and nop.n, then add.n or mov.n
		p.rrr(0, 0, 2, 0, p.pick(0, 1, 2, 3, 8, 12, 13, 15))
		p.narrow(0xf03d)
		if p.IntN(2) == 0 {
			p.rrrn(10, r, s, t)
		} else {
			p.rrrn(13, 0, s, r)
		}
	}
	p.log(r)
}

func (p *program) immediate() {
	r, s, noise := p.nibble(), p.operand(), p.Uint32()
	switch p.IntN(5) {
	case 0:
		p.movi(r, noise)
	case 1: // addi, addmi
		p.rri8(2, p.pick(12, 13), s, r, noise)
	case 2: // addi.n
		p.rrrn(11, r, s, p.nibble())
	case 3: // movi.n
		p.rrrn(12, p.nibble(), r, noise&7)
	case 4:
		shift := p.Uint32N(32)
		p.extui(r, s, shift, 1+p.Uint32N(min(16, 32-shift)))
	}
	p.log(r)
}

func (p *program) shift() {
	if p.IntN(5) == 0 { // ssai
		p.rrr(4, 0, 4, p.nibble(), p.pick(0, 1))
	} else { // ssr, ssl, ssa8l, ssa8b
		p.rrr(4, 0, p.Uint32N(4), p.operand(), 0)
	}
	p.logSpecial(srShift)
	r, s, t := p.nibble(), p.operand(), p.operand()
	switch p.IntN(6) {
	case 0:
		p.slli(r, s, 1+p.Uint32N(31))
	case 1: // srai, srli
		p.rrr(p.pick(2, 3, 4), 1, r, p.nibble(), t)
	case 2: // src
		p.rrr(8, 1, r, s, t)
	case 3, 4: // srl, sra, after ssr: qemu 7.2 can take a shift by 32 for one by 0
		p.rrr(4, 0, 0, s, 0)
		p.rrr(p.pick(9, 11), 1, r, 0, t)
	case 5: // sll
		p.rrr(10, 1, r, s, 0)
	}
	p.log(r)
}

// divide is quou, quos, remu and rems.
func (p *program) divide() {
	r, s, t := p.nibble(), p.operand(), p.nibble()
	p.set(t, p.pick(1, ^uint32(0), 1<<31, 1+p.Uint32N(100), ^p.Uint32N(100), p.Uint32()|1))
	p.rrr(12+p.Uint32N(4), 2, r, s, t)
	p.log(r)
}

// mac16 is umul.aa, mul.aa, mula.aa and muls.aa, with each choice of halves.
func (p *program) mac16() {
	p.wsr(p.operand(), srAccLow)
	high := p.nibble()
	p.set(high, p.pick(0x7f, 0x80, p.Uint32())) // The first two are where 40 bits wrap.
	p.wsr(high, srAccHigh)
	p.rri8(4, 0, p.operand(), p.operand(), 0x70|p.nibble())
	p.logSpecial(srAccLow)
	p.logSpecial(srAccHigh)
}

func (p *program) special() {
	const threadPointer = 231
	special, reg := p.pick(srShift, srBooleans, srCompare, srAccLow, srAccHigh), p.operand()
	switch p.IntN(3) {
	case 0:
		p.wsr(reg, special)
	case 1: // xsr
		p.wide(0x610000 | special<<8 | reg<<4)
		p.log(reg)
	case 2: // wur, rur
		p.wide(0xf30000 | threadPointer<<8 | reg<<4)
		reg = p.nibble()
		p.wide(0xe30000 | reg<<12 | threadPointer<<4)
		p.log(reg)
	}
	p.logSpecial(special)
	p.endBlock()
}

// endBlock is a jump to the next instruction. Within a block of translated code, qemu 7.2 does not
// keep BR and the single boolean registers in step.
func (p *program) endBlock() { p.jump(p.pc + 3) }

func (p *program) setBooleans() {
	p.wsr(p.operand(), srBooleans)
	p.endBlock()
}

func (p *program) logBooleans() {
	p.endBlock()
	p.logSpecial(srBooleans)
	p.endBlock()
}

func (p *program) boolean() {
	p.setBooleans()
	switch p.IntN(4) {
	case 0: // any4, all4
		p.rrr(0, 0, p.pick(8, 9), p.nibble()&^3, p.nibble())
	case 1: // any8, all8
		p.rrr(0, 0, p.pick(10, 11), p.nibble()&^7, p.nibble())
	default: // andb, andbc, orb, orbc, xorb
		p.rrr(p.Uint32N(5), 2, p.nibble(), p.nibble(), p.nibble())
	}
	p.logBooleans()
}

// pointer gives a register that points to a word of the data, with room for any offset.
func (p *program) pointer() uint32 {
	reg := p.nibble()
	p.set(reg, dataAt+0x400+4*p.Uint32N(0x200))
	return reg
}

func (p *program) memory() {
	t, s := p.operand(), p.pointer()
	switch p.IntN(8) {
	case 0, 1: // l32i.n, s32i.n
		p.rrrn(p.pick(8, 9), p.nibble(), s, t)
	case 2: // s32nb
		p.rrr(5, 9, p.nibble(), s, t)
	default: // l8ui, l16ui, l32i, s8i, s16i, s32i, l16si, l32ai, s32ri
		p.rri8(2, p.pick(0, 1, 2, 4, 5, 6, 9, 11, 15), s, t, p.Uint32())
	}
	p.log(t)
}

func (p *program) compareAndStore() {
	s, offset := p.pointer(), p.Uint32()
	t := p.otherThan(s)
	p.rri8(2, 2, s, t, offset) // l32i
	p.addi(t, t, p.pick(0, 1))
	p.wsr(t, srCompare)
	p.set(t, p.Uint32())
	p.rri8(2, 14, s, t, offset)
	p.log(t)
}
