package rv32

import "chronosgen/internal/lab/emulator/cpu"

// Run executes at most count instructions. It returns sooner at wfi, at Pause, at a failure, and
// when interrupts become enabled.
func (c *CPU) Run(count uint64) {
	if c.Err != nil {
		return
	}
	for c.Limit = c.Retired + count; c.Retired < c.Limit; {
		pc := c.PC
		in := c.Cached(pc)
		if in.op == opUndecoded {
			var ok bool
			if in, ok = c.prepare(pc); !ok {
				continue
			}
		}

		a, b := c.X[in.rs1&31], c.X[in.rs2&31]
		next := pc + uint32(in.size)
		var result uint32
		taken := false
		switch in.op {
		case opLUI:
			result = in.imm
		case opAUIPC:
			result = pc + in.imm
		case opJAL:
			result, taken = next, true
		case opJALR:
			result, next = next, (a+in.imm)&^1
		case opBEQ:
			taken = a == b
		case opBNE:
			taken = a != b
		case opBLT:
			taken = int32(a) < int32(b)
		case opBGE:
			taken = int32(a) >= int32(b)
		case opBLTU:
			taken = a < b
		case opBGEU:
			taken = a >= b
		case opLB:
			result = uint32(int8(c.Load(a+in.imm, 1)))
		case opLH:
			result = uint32(int16(c.Load(a+in.imm, 2)))
		case opLW:
			result = c.Load(a+in.imm, 4)
		case opLBU:
			result = c.Load(a+in.imm, 1)
		case opLHU:
			result = c.Load(a+in.imm, 2)
		case opSB:
			c.Store(a+in.imm, 1, b)
		case opSH:
			c.Store(a+in.imm, 2, b)
		case opSW:
			c.Store(a+in.imm, 4, b)
		case opADDI:
			result = a + in.imm
		case opSLTI:
			result = cpu.OneIf(int32(a) < int32(in.imm))
		case opSLTIU:
			result = cpu.OneIf(a < in.imm)
		case opXORI:
			result = a ^ in.imm
		case opORI:
			result = a | in.imm
		case opANDI:
			result = a & in.imm
		case opSLLI:
			result = a << (in.imm & 31)
		case opSRLI:
			result = a >> (in.imm & 31)
		case opSRAI:
			result = uint32(int32(a) >> (in.imm & 31))
		case opADD:
			result = a + b
		case opSUB:
			result = a - b
		case opSLL:
			result = a << (b & 31)
		case opSLT:
			result = cpu.OneIf(int32(a) < int32(b))
		case opSLTU:
			result = cpu.OneIf(a < b)
		case opXOR:
			result = a ^ b
		case opSRL:
			result = a >> (b & 31)
		case opSRA:
			result = uint32(int32(a) >> (b & 31))
		case opOR:
			result = a | b
		case opAND:
			result = a & b
		case opMUL:
			result = a * b
		case opMULH:
			result = uint32(int64(int32(a)) * int64(int32(b)) >> 32)
		case opMULHSU:
			result = uint32(int64(int32(a)) * int64(b) >> 32)
		case opMULHU:
			result = uint32(uint64(a) * uint64(b) >> 32)
		case opDIV, opDIVU, opREM, opREMU:
			result = divide(in.op, a, b)
		case opCSR:
			result = c.accessCSR(in)
		case opMRET:
			next = c.returnFromInterrupt()
		case opWFI:
			c.Waiting = true
			c.Pause()
		}
		if c.Err != nil {
			return // with the PC still at the instruction that failed
		}
		if taken {
			next = pc + in.imm
		}
		c.X[in.rd&31] = result
		c.X[0] = 0
		c.PC = next
		c.Retired++
	}
}

// divide needs no case for overflow: Go wraps there just as RISC-V does.
func divide(op opcode, a, b uint32) uint32 {
	switch {
	case b == 0 && (op == opDIV || op == opDIVU):
		return ^uint32(0)
	case b == 0:
		return a
	case op == opDIV:
		return uint32(int32(a) / int32(b))
	case op == opDIVU:
		return a / b
	case op == opREM:
		return uint32(int32(a) % int32(b))
	}
	return a % b
}
