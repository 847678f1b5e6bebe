package rv32

type opcode uint8

const (
	opUndecoded opcode = iota
	opIllegal

	opLUI
	opAUIPC
	opJAL
	opJALR
	opBEQ
	opBNE
	opBLT
	opBGE
	opBLTU
	opBGEU
	opLB
	opLH
	opLW
	opLBU
	opLHU
	opSB
	opSH
	opSW
	opADDI
	opSLTI
	opSLTIU
	opXORI
	opORI
	opANDI
	opSLLI
	opSRLI
	opSRAI
	opADD
	opSUB
	opSLL
	opSLT
	opSLTU
	opXOR
	opSRL
	opSRA
	opOR
	opAND
	opMUL
	opMULH
	opMULHSU
	opMULHU
	opDIV
	opDIVU
	opREM
	opREMU
	opFENCE
	opCSR
	opMRET
	opWFI
)

// An instruction is decoded once and kept. Compressed ones become their full-size equivalents.
type instruction struct {
	op           opcode
	rd, rs1, rs2 uint8
	size         uint8
	imm          uint32
}

var illegal = instruction{op: opIllegal}

// These are indexed by funct3.
var (
	branches   = [8]opcode{opBEQ, opBNE, opIllegal, opIllegal, opBLT, opBGE, opBLTU, opBGEU}
	loads      = [8]opcode{opLB, opLH, opLW, opIllegal, opLBU, opLHU, opIllegal, opIllegal}
	stores     = [8]opcode{opSB, opSH, opSW, opIllegal, opIllegal, opIllegal, opIllegal, opIllegal}
	immediates = [8]opcode{opADDI, opSLLI, opSLTI, opSLTIU, opXORI, opSRLI, opORI, opANDI}
	registers  = [8]opcode{opADD, opSLL, opSLT, opSLTU, opXOR, opSRL, opOR, opAND}
	products   = [8]opcode{opMUL, opMULH, opMULHSU, opMULHU, opDIV, opDIVU, opREM, opREMU}
)

// bits returns bits high to low of word.
func bits(word uint32, high, low int) uint32 { return word >> low & (1<<(high-low+1) - 1) }

func signExtend(value uint32, width int) uint32 {
	return uint32(int32(value<<(32-width)) >> (32 - width))
}

func op(code opcode, rd, rs1, rs2, imm uint32) instruction {
	return instruction{op: code, rd: uint8(rd), rs1: uint8(rs1), rs2: uint8(rs2), imm: imm}
}

func decodeFull(w uint32) instruction {
	rd, funct3, rs1, rs2, funct7 := bits(w, 11, 7), bits(w, 14, 12), bits(w, 19, 15), bits(w, 24, 20), w>>25
	imm := signExtend(w>>20, 12)
	switch w & 0x7f {
	case 0x37:
		return op(opLUI, rd, 0, 0, w&^0xfff)
	case 0x17:
		return op(opAUIPC, rd, 0, 0, w&^0xfff)
	case 0x6f:
		return op(opJAL, rd, 0, 0, signExtend(w>>31<<20|bits(w, 19, 12)<<12|bits(w, 20, 20)<<11|bits(w, 30, 21)<<1, 21))
	case 0x67:
		if funct3 == 0 {
			return op(opJALR, rd, rs1, 0, imm)
		}
	case 0x63:
		return op(branches[funct3], 0, rs1, rs2, signExtend(w>>31<<12|bits(w, 7, 7)<<11|bits(w, 30, 25)<<5|bits(w, 11, 8)<<1, 13))
	case 0x03:
		return op(loads[funct3], rd, rs1, 0, imm)
	case 0x23:
		return op(stores[funct3], 0, rs1, rs2, signExtend(funct7<<5|rd, 12))
	case 0x13:
		switch isShift := funct3&3 == 1; {
		case !isShift || funct7 == 0:
			return op(immediates[funct3], rd, rs1, 0, imm)
		case funct3 == 5 && funct7 == 0x20:
			return op(opSRAI, rd, rs1, 0, rs2)
		}
	case 0x33:
		switch {
		case funct7 == 0:
			return op(registers[funct3], rd, rs1, rs2, 0)
		case funct7 == 1:
			return op(products[funct3], rd, rs1, rs2, 0)
		case funct7 == 0x20 && funct3 == 0:
			return op(opSUB, rd, rs1, rs2, 0)
		case funct7 == 0x20 && funct3 == 5:
			return op(opSRA, rd, rs1, rs2, 0)
		}
	case 0x0f:
		if funct3 <= 1 {
			return op(opFENCE, 0, 0, 0, 0)
		}
	case 0x73:
		switch {
		case funct3&3 != 0:
			return op(opCSR, rd, rs1, funct3, w>>20)
		case w == 0x30200073:
			return op(opMRET, 0, 0, 0, 0)
		case w == 0x10500073:
			return op(opWFI, 0, 0, 0, 0)
		}
	}
	return illegal
}

func decodeCompressed(h uint32) instruction {
	rd, rs2 := bits(h, 11, 7), bits(h, 6, 2)
	// The short register fields name x8 to x15.
	high, low := 8+bits(h, 9, 7), 8+bits(h, 4, 2)
	bit12 := bits(h, 12, 12)
	imm := signExtend(bit12<<5|rs2, 6)
	wordOffset := bits(h, 5, 5)<<6 | bits(h, 12, 10)<<3 | bits(h, 6, 6)<<2
	jump := signExtend(bit12<<11|bits(h, 8, 8)<<10|bits(h, 10, 9)<<8|bits(h, 6, 6)<<7|bits(h, 7, 7)<<6|
		bits(h, 2, 2)<<5|bits(h, 11, 11)<<4|bits(h, 5, 3)<<1, 12)
	branch := signExtend(bit12<<8|bits(h, 6, 5)<<6|bits(h, 2, 2)<<5|bits(h, 11, 10)<<3|bits(h, 4, 3)<<1, 9)

	// The first octal digit is the quadrant, and the second is funct3.
	switch h&3<<3 | h>>13 {
	case 0o00:
		if offset := bits(h, 10, 7)<<6 | bits(h, 12, 11)<<4 | bits(h, 5, 5)<<3 | bits(h, 6, 6)<<2; offset != 0 {
			return op(opADDI, low, SP, 0, offset)
		}
	case 0o02:
		return op(opLW, low, high, 0, wordOffset)
	case 0o06:
		return op(opSW, 0, high, low, wordOffset)
	case 0o10:
		return op(opADDI, rd, rd, 0, imm)
	case 0o11:
		return op(opJAL, RA, 0, 0, jump)
	case 0o12:
		return op(opADDI, rd, 0, 0, imm)
	case 0o13:
		if imm != 0 && rd == SP {
			return op(opADDI, SP, SP, 0, signExtend(bit12<<9|bits(h, 4, 3)<<7|bits(h, 5, 5)<<6|bits(h, 2, 2)<<5|bits(h, 6, 6)<<4, 10))
		} else if imm != 0 {
			return op(opLUI, rd, 0, 0, imm<<12)
		}
	case 0o14:
		switch kind := bits(h, 11, 10); {
		case kind == 2:
			return op(opANDI, high, high, 0, imm)
		case kind < 2 && bit12 == 0:
			return op([]opcode{opSRLI, opSRAI}[kind], high, high, 0, imm)
		case bit12 == 0:
			return op([]opcode{opSUB, opXOR, opOR, opAND}[bits(h, 6, 5)], high, high, low, 0)
		}
	case 0o15:
		return op(opJAL, 0, 0, 0, jump)
	case 0o16:
		return op(opBEQ, 0, high, 0, branch)
	case 0o17:
		return op(opBNE, 0, high, 0, branch)
	case 0o20:
		if bit12 == 0 {
			return op(opSLLI, rd, rd, 0, imm)
		}
	case 0o22:
		if rd != 0 {
			return op(opLW, rd, SP, 0, bits(h, 3, 2)<<6|bit12<<5|bits(h, 6, 4)<<2)
		}
	case 0o24:
		// Bit 12 turns mv into add, and jr into jalr.
		if rs2 != 0 {
			return op(opADD, rd, rd*bit12, rs2, 0)
		} else if rd != 0 {
			return op(opJALR, RA*bit12, rd, 0, 0)
		}
	case 0o26:
		return op(opSW, 0, SP, rs2, bits(h, 8, 7)<<6|bits(h, 12, 9)<<2)
	}
	return illegal
}
