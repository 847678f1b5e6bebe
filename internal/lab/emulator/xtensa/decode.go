package xtensa

import "fmt"

type opcode uint8

const (
	opUndecoded opcode = iota
	opIllegal
	opNOP

	opMOVI
	opADDI
	opADD // with s shifted left by imm, as is SUB
	opSUB
	opAND
	opOR
	opXOR
	opNEG
	opABS
	opSLLI
	opSRAI
	opEXTUI // a shift right by `operand`, and a mask
	opSRC
	opSRL
	opSLL
	opSRA
	opSSR
	opSSL
	opSSA8L
	opSSA8B
	opSSAI
	opNSA
	opNSAU
	opSEXT
	opCLAMPS
	opMIN
	opMAX
	opMINU
	opMAXU
	opSALT
	opSALTU
	opMOVIF // imm is the condition
	opMUL16U
	opMUL16S
	opMULL
	opMULUH
	opMULSH
	opDIVIDE  // imm is the kind
	opMAC16   // imm is op1
	opBOOLEAN // imm is op2
	opANYALL  // imm is r

	opL8UI
	opL16UI
	opL16SI
	opL32I
	opS8I
	opS16I
	opS32I
	opS32C1I

	opJ
	opJX
	opCALL
	opCALLX
	opRETW
	opENTRY
	opMOVSP
	opROTW
	opLOOP // r is the kind
	opBEQ
	opBLT
	opBLTU
	opBEQI
	opBLTI
	opBLTUI
	opBNONE
	opBALL
	opBBC
	opBBCI
	opBF

	opRSR
	opWSR
	opXSR
	opRUR
	opWUR
	opRSIL
	opWAITI
	opRFI
	opRFW // imm says whether the frame is live afterwards
	opSYSCALL
	opFLOAT // imm is the whole instruction
)

// An instruction keeps the names that its encoding gives its register fields, but r is always the one
// written. A branch has its target in imm, and is taken if its condition differs from r. One that
// compares with a constant has that in `operand`.
type instruction struct {
	op      opcode
	r, s, t uint8
	// quad is the highest quad of address registers that it uses.
	quad, size uint8
	imm        uint32
	operand    uint32
}

type fields struct {
	word, pc uint32
	// The encoding's four-bit fields.
	op0, t, s, r, op1, op2 uint8
}

func split(word, pc uint32) fields {
	nibble := func(index int) uint8 { return uint8(word>>(4*index)) & 15 }
	return fields{word, pc, nibble(0), nibble(1), nibble(2), nibble(3), nibble(4), nibble(5)}
}

var illegal = instruction{op: opIllegal}

func (c *CPU) decodeAt(pc uint32) instruction {
	size := uint32(3)
	if op0 := c.Fetch(pc, 1) & 15; op0 >= 8 {
		size = 2
	}
	word := c.Fetch(pc, size)
	f := split(word, pc)

	var in instruction
	if f.op0 == 1 { // l32r, whose literal is as constant as the code
		in = immediate(opMOVI, f.t, 0, c.Fetch((pc+3)&^3+(word>>8|0xffff0000)<<2, 4))
	} else {
		in = f.decode()
	}
	if in.size = uint8(size); in.op == opIllegal {
		in.imm = word
	}
	return in
}

func (c *CPU) refuse(in instruction) { c.Fail(fmt.Errorf("unknown instruction %#x", in.imm)) }

func signed(value uint32, width int) uint32 { return uint32(int32(value<<(32-width)) >> (32 - width)) }

func registers(op opcode, r, s, t uint8, imm uint32) instruction {
	return instruction{op: op, r: r, s: s, t: t, quad: max(r, s, t) / 4, imm: imm}
}

func immediate(op opcode, r, s uint8, imm uint32) instruction { return registers(op, r, s, 0, imm) }

func (f fields) rrr(op opcode, imm uint32) instruction { return registers(op, f.r, f.s, f.t, imm) }

func (f fields) load(op opcode, offset uint32) instruction { return immediate(op, f.t, f.s, offset) }

func (f fields) store(op opcode, offset uint32) instruction {
	return registers(op, 0, f.s, f.t, offset)
}

func (f fields) decode() instruction {
	imm8 := f.word >> 16
	switch f.op0 {
	case 0:
		return f.decodeRegisterForms()
	case 2:
		return f.decodeLoadOrStore(imm8)
	case 3:
		if f.r&3 == 0 {
			return f.float(f.s)
		}
	case 4:
		if f.op2 == 7 {
			return registers(opMAC16, 0, f.s, f.t, uint32(f.op1))
		}
	case 5:
		return immediate(opCALL, f.t&3*4, 0, f.pc&^3+4+signed(f.word>>6, 18)<<2)
	case 6:
		return f.decodeBranchOnConstant(imm8)
	case 7:
		op := [8]opcode{opBNONE, opBEQ, opBLT, opBLTU, opBALL, opBBC, opBBCI, opBBCI}[f.r&7]
		if op == opBBCI {
			return f.branch(op, 0, f.r>>3, signed(imm8, 8), 1<<(f.r&1<<4|f.t))
		}
		return f.branch(op, f.t, f.r>>3, signed(imm8, 8), 0)
	default:
		return f.decodeNarrow()
	}
	return illegal
}

func (f fields) branch(op opcode, t, negated uint8, offset, operand uint32) instruction {
	in := registers(op, negated, f.s, t, f.pc+4+offset)
	in.operand = operand
	return in
}

func (f fields) decodeLoadOrStore(imm8 uint32) instruction {
	switch f.r {
	case 0:
		return f.load(opL8UI, imm8)
	case 1:
		return f.load(opL16UI, imm8*2)
	case 2, 11:
		return f.load(opL32I, imm8*4)
	case 4:
		return f.store(opS8I, imm8)
	case 5:
		return f.store(opS16I, imm8*2)
	case 6, 15:
		return f.store(opS32I, imm8*4)
	case 9:
		return f.load(opL16SI, imm8*2)
	case 10:
		return immediate(opMOVI, f.t, 0, signed(uint32(f.s)<<8|imm8, 12))
	case 12:
		return f.load(opADDI, signed(imm8, 8))
	case 13:
		return f.load(opADDI, signed(imm8, 8)<<8)
	case 14:
		return f.store(opS32C1I, imm8*4)
	}
	return illegal
}

var branchConstants = [16]uint32{^uint32(0), 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256}

func (f fields) decodeBranchOnConstant(imm8 uint32) instruction {
	group, kind := f.t&3, f.t>>2
	comparison := [2]opcode{opBEQI, opBLTI}[kind>>1]
	switch {
	case group == 0:
		return instruction{op: opJ, imm: f.pc + 4 + signed(f.word>>6, 18)}
	case group == 1:
		return f.branch(comparison, 0, kind&1, signed(f.word>>12, 12), 0)
	case group == 2:
		return f.branch(comparison, 0, kind&1, signed(imm8, 8), branchConstants[f.r])
	case kind >= 2:
		constant := branchConstants[f.r]
		if f.r < 2 {
			constant = 32768 << f.r
		}
		return f.branch(opBLTUI, 0, kind&1, signed(imm8, 8), constant)
	case kind == 0 && f.s < 4:
		return immediate(opENTRY, 0, f.s, f.word>>12<<3)
	case kind == 1 && f.r < 2:
		return instruction{op: opBF, r: f.r, imm: f.pc + 4 + signed(imm8, 8), operand: 1 << f.s}
	case kind == 1 && f.r >= 8 && f.r <= 10:
		return f.branch(opLOOP, 0, f.r-8, imm8, 0)
	}
	return illegal
}

func (f fields) decodeNarrow() instruction {
	switch {
	case f.op0 == 8:
		return f.load(opL32I, uint32(f.r)*4)
	case f.op0 == 9:
		return f.store(opS32I, uint32(f.r)*4)
	case f.op0 == 10:
		return f.rrr(opADD, 0)
	case f.op0 == 11 && f.t == 0:
		return immediate(opADDI, f.r, f.s, ^uint32(0))
	case f.op0 == 11:
		return immediate(opADDI, f.r, f.s, uint32(f.t))
	case f.op0 == 12 && f.t < 8: // from -32 to 95
		return immediate(opMOVI, f.s, 0, (uint32(f.t<<4|f.r)+32)&127-32)
	case f.op0 == 12:
		return f.branch(opBEQI, 0, f.t>>2&1, uint32(f.t&3<<4|f.r), 0)
	case f.op0 == 13 && f.r == 0:
		return f.load(opADDI, 0)
	}
	return map[uint32]instruction{0xf00d: {op: opJX}, 0xf01d: {op: opRETW}, 0xf03d: {op: opNOP}}[f.word].orIllegal()
}

func (in instruction) orIllegal() instruction {
	in.op = max(in.op, opIllegal)
	return in
}

func (f fields) decodeRegisterForms() instruction {
	special := f.word >> 8 & 0xff
	switch f.op1 {
	case 0:
		return f.decodeArithmetic()
	case 1:
		switch f.op2 {
		case 0, 1:
			return immediate(opSLLI, f.r, f.s, 32-uint32(f.op2<<4|f.t))
		case 2, 3:
			return immediate(opSRAI, f.r, f.t, uint32(f.op2&1<<4|f.s))
		case 4:
			return f.extract(f.s, 32)
		case 6:
			return immediate(opXSR, f.t, 0, special)
		}
		return f.rrr([16]opcode{8: opSRC, opSRL, opSLL, opSRA, opMUL16U, opMUL16S}[f.op2], 0).orIllegal()
	case 2:
		if f.op2 <= 4 {
			return instruction{op: opBOOLEAN, r: f.r, s: f.s, t: f.t, imm: uint32(f.op2)}
		}
		return f.rrr([16]opcode{6: opSALTU, opSALT, opMULL, 10: opMULUH, opMULSH, opDIVIDE, opDIVIDE, opDIVIDE, opDIVIDE}[f.op2], uint32(f.op2&3)).orIllegal()
	case 3:
		switch f.op2 {
		case 0:
			return immediate(opRSR, f.t, 0, special)
		case 1:
			return immediate(opWSR, 0, f.t, special)
		case 2, 3:
			return immediate([2]opcode{opSEXT, opCLAMPS}[f.op2&1], f.r, f.s, uint32(f.t)+8)
		case 4, 5, 6, 7:
			return f.rrr([4]opcode{opMIN, opMAX, opMINU, opMAXU}[f.op2&3], 0)
		case 8, 9, 10, 11:
			return f.rrr(opMOVIF, uint32(f.op2))
		case 12, 13:
			in := immediate(opMOVIF, f.r, f.s, uint32(f.op2))
			in.t = f.t
			return in
		case 14:
			return immediate(opRUR, f.r, 0, f.word>>4&0xff)
		}
		return immediate(opWUR, 0, f.t, special)
	case 4, 5:
		return f.extract(f.op1&1<<4|f.s, f.op2+1)
	case 8:
		if f.op2&^5 == 0 {
			return f.float(max(f.s, f.t))
		}
	case 9:
		switch f.op2 {
		case 0:
			return f.load(opL32I, uint32(f.r)*4-64)
		case 4:
			return f.store(opS32I, uint32(f.r)*4-64)
		case 5:
			return f.store(opS32I, uint32(f.r)*4)
		}
	case 10, 11:
		return f.decodeFloat()
	}
	return illegal
}

func (f fields) extract(shift, width uint8) instruction {
	in := immediate(opEXTUI, f.r, f.t, ^uint32(0)>>(32-width))
	in.operand = uint32(shift)
	return in
}

func (f fields) decodeArithmetic() instruction {
	switch f.op2 {
	case 0:
		return f.decodeControl()
	case 1, 2, 3:
		return f.rrr([4]opcode{1: opAND, opOR, opXOR}[f.op2], 0)
	case 4:
		switch f.r {
		case 0, 1, 2, 3:
			return immediate([4]opcode{opSSR, opSSL, opSSA8L, opSSA8B}[f.r], 0, f.s, 0)
		case 4:
			return instruction{op: opSSAI, imm: uint32(f.t&1<<4 | f.s)}
		case 6: // rer, which firmware uses to ask whether a debugger is attached
			return immediate(opMOVI, f.t, f.s, 0)
		case 8:
			return instruction{op: opROTW, imm: uint32(f.t)}
		case 14, 15:
			return f.load([2]opcode{opNSA, opNSAU}[f.r&1], 0)
		}
	case 5: // witlb and wdtlb, for regions that have no memory here anyway
		if f.r&7 == 6 {
			return f.store(opNOP, 0)
		}
	case 6:
		return immediate([16]opcode{opNEG, opABS}[f.s], f.r, f.t, 0).orIllegal()
	case 8, 9, 10, 11:
		return f.rrr(opADD, uint32(f.op2&3))
	case 12, 13, 14, 15:
		return f.rrr(opSUB, uint32(f.op2&3))
	}
	return illegal
}

func (f fields) decodeControl() instruction {
	switch f.r {
	case 0:
		switch f.t {
		case 8:
			return instruction{op: opJX} // ret
		case 9:
			return instruction{op: opRETW}
		case 10:
			return immediate(opJX, 0, f.s, 0)
		case 12, 13, 14, 15:
			return immediate(opCALLX, f.t&3*4, f.s, 0)
		}
	case 1:
		return f.load(opMOVSP, 0)
	case 2: // The barriers, which mean nothing where instructions run one by one.
		return instruction{op: opNOP}
	case 3:
		switch {
		case f.t == 1 && f.s >= 2 && f.s <= 7:
			return instruction{op: opRFI, imm: uint32(f.s)}
		case f.t == 0 && f.s == 0:
			return instruction{op: opRFI, imm: 1}
		case f.t == 0 && f.s&^1 == 4:
			return instruction{op: opRFW, imm: uint32(f.s & 1)}
		}
	case 5:
		if f.s == 0 {
			return instruction{op: opSYSCALL}
		}
	case 6:
		return immediate(opRSIL, f.t, 0, uint32(f.s))
	case 7:
		return instruction{op: opWAITI, imm: uint32(f.s)}
	case 8, 9, 10, 11:
		return instruction{op: opANYALL, r: f.t, s: f.s, imm: uint32(f.r)}
	}
	return illegal
}
