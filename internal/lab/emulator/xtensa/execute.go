package xtensa

import (
	"errors"
	"math/bits"

	"chronosgen/internal/lab/emulator/cpu"
)

// Run executes at most count instructions. It returns sooner at waiti, at Pause, at a failure, and when
// an interrupt can be taken. An instruction that raises an exception counts, and counts again when it
// is retried.
func (c *CPU) Run(count uint64) {
	if c.Err != nil {
		return
	}
	for c.Limit = c.Retired + count; c.Retired < c.Limit; c.Retired++ {
		pc := c.PC
		in := c.Cached(pc)
		if in.op == opUndecoded {
			var ok bool
			if in, ok = c.prepare(pc); !ok {
				c.Retired-- // the hook has been counted
				continue
			}
		}
		if in.quad > c.room {
			c.overflow()
			continue
		}

		r, s, t := c.a(in.r), *c.a(in.s), *c.a(in.t)
		next := pc + uint32(in.size)
		condition := in.r != 0 // which for a branch means not taken
		switch in.op {
		case opNOP:
		case opMOVI:
			*r = in.imm
		case opADDI:
			*r = s + in.imm
		case opADD:
			*r = s<<(in.imm&3) + t
		case opSUB:
			*r = s<<(in.imm&3) - t
		case opAND:
			*r = s & t
		case opOR:
			*r = s | t
		case opXOR:
			*r = s ^ t
		case opSLLI:
			*r = s << in.imm
		case opSRAI:
			*r = uint32(int32(s) >> (in.imm & 31))
		case opEXTUI:
			*r = s >> (in.operand & 31) & in.imm
		case opL8UI:
			*r = c.Load(s+in.imm, 1)
		case opL16UI:
			*r = c.Load(s+in.imm, 2)
		case opL16SI:
			*r = uint32(int16(c.Load(s+in.imm, 2)))
		case opL32I:
			*r = c.Load(s+in.imm, 4)
		case opS8I:
			c.Store(s+in.imm, 1, t)
		case opS16I:
			c.Store(s+in.imm, 2, t)
		case opS32I:
			c.Store(s+in.imm, 4, t)
		case opS32C1I:
			old := c.Load(s+in.imm, 4)
			if old == c.sr[scompare1] {
				c.Store(s+in.imm, 4, t)
			}
			*c.a(in.t) = old

		case opBEQ:
			condition = s == t
		case opBLT:
			condition = int32(s) < int32(t)
		case opBLTU:
			condition = s < t
		case opBEQI:
			condition = s == in.operand
		case opBLTI:
			condition = int32(s) < int32(in.operand)
		case opBLTUI:
			condition = s < in.operand
		case opBNONE:
			condition = s&t == 0
		case opBALL:
			condition = ^s&t == 0
		case opBBC:
			condition = s>>(t&31)&1 == 0
		case opBBCI:
			condition = s&in.operand == 0
		case opBF:
			condition = c.sr[br]&in.operand == 0

		case opJ:
			c.PC = in.imm
			continue
		case opJX:
			c.PC = s
			continue
		case opCALL:
			c.PC, *r = in.imm, c.link(in, next)
			continue
		case opCALLX:
			c.PC, *r = s, c.link(in, next)
			continue
		case opRETW:
			if target := c.returnWindowed(); c.Err == nil {
				c.PC = target
			}
			continue
		case opENTRY:
			if !c.enter(in) {
				continue
			}
		case opLOOP:
			c.sr[lbeg], c.sr[lend], c.sr[lcount] = next, in.imm, s-1
			if c.PC = next; in.r == 1 && s == 0 || in.r == 2 && int32(s) <= 0 {
				c.PC = in.imm
			}
			continue
		case opRFI:
			c.PC = c.returnFrom(in.imm)
			continue
		case opRFW:
			c.PC = c.returnFromWindowException(in.imm != 0)
			continue
		case opSYSCALL:
			c.raise(causeSyscall)
			continue
		case opMOVSP:
			if c.callerIsSpilled() {
				c.raise(causeAlloca)
				continue
			}
			*r = s
		case opFLOAT:
			if c.sr[cpenable]&1 == 0 {
				c.raise(causeFPUDisabled)
				continue
			}
			c.executeFloat(in.imm)

		case opRSR:
			*r = c.readSpecial(in.imm)
		case opWSR:
			c.writeSpecial(in.imm, s)
		case opRSIL:
			*r = c.SetLevel(in.imm)
		default:
			c.executeRare(in, r, s, t)
		}

		switch {
		case c.Err != nil:
			return // with the PC still at the instruction that failed
		case condition != (in.r != 0):
			next = in.imm
		case next == c.sr[lend] && c.sr[lcount] != 0 && c.sr[ps]&psException == 0:
			c.sr[lcount]--
			next = c.sr[lbeg]
		}
		c.PC = next
	}
}

// link gives the return address of a call, and tells the callee's entry how far to rotate the window.
func (c *CPU) link(in instruction, next uint32) uint32 {
	size := uint32(in.r / 4)
	if size == 0 {
		return next
	}
	c.sr[ps] = c.sr[ps]&^(3<<psCallShift) | size<<psCallShift
	return size<<30 | next&^(3<<30)
}

func (c *CPU) executeRare(in instruction, r *uint32, s, t uint32) {
	switch in.op {
	case opNEG:
		*r = -s
	case opABS:
		*r = uint32(max(int32(s), -int32(s)))
	case opSRC:
		*r = uint32((uint64(s)<<32 | uint64(t)) >> c.sr[sar])
	case opSRL:
		*r = t >> c.sr[sar]
	case opSLL:
		*r = uint32(uint64(s) << 32 >> c.sr[sar])
	case opSRA:
		*r = uint32(int32(t) >> c.sr[sar])
	case opSSR:
		c.sr[sar] = s & 31
	case opSSL:
		c.sr[sar] = 32 - s&31
	case opSSA8L:
		c.sr[sar] = s & 3 * 8
	case opSSA8B:
		c.sr[sar] = 32 - s&3*8
	case opSSAI:
		c.sr[sar] = in.imm
	case opNSA:
		*r = uint32(bits.LeadingZeros32(s^uint32(int32(s)>>31))) - 1
	case opNSAU:
		*r = uint32(bits.LeadingZeros32(s))
	case opSEXT:
		*r = signed(s, int(in.imm))
	case opCLAMPS:
		*r = uint32(min(max(int32(s), -1<<(in.imm-1)), 1<<(in.imm-1)-1))
	case opMIN:
		*r = uint32(min(int32(s), int32(t)))
	case opMAX:
		*r = uint32(max(int32(s), int32(t)))
	case opMINU:
		*r = min(s, t)
	case opMAXU:
		*r = max(s, t)
	case opSALT:
		*r = cpu.OneIf(int32(s) < int32(t))
	case opSALTU:
		*r = cpu.OneIf(s < t)
	case opMOVIF:
		if c.moves(uint8(in.imm), in.t) {
			*r = s
		}
	case opMUL16U:
		*r = s & 0xffff * (t & 0xffff)
	case opMUL16S:
		*r = signed(s, 16) * signed(t, 16)
	case opMULL:
		*r = s * t
	case opMULUH:
		*r, _ = bits.Mul32(s, t)
	case opMULSH:
		*r = uint32(int64(int32(s)) * int64(int32(t)) >> 32)
	case opDIVIDE:
		if t == 0 {
			c.Fail(errors.New("division by zero"))
			return
		}
		*r = [4]uint32{s / t, uint32(int32(s) / int32(t)), s % t, uint32(int32(s) % int32(t))}[in.imm]
	case opMAC16:
		c.multiplyAccumulate(in.imm, s, t)
	case opBOOLEAN:
		a, b := c.boolean(in.s), c.boolean(in.t)
		c.setBoolean(in.r, [...]bool{a && b, a && !b, a || b, a || !b, a != b}[in.imm])
	case opANYALL:
		mask := [2]uint32{15, 255}[in.imm>>1&1]
		set := c.sr[br] >> in.s & mask
		c.setBoolean(in.r, set == mask || set != 0 && in.imm&1 == 0)
	case opROTW:
		c.rotateBy(in.imm)
	case opXSR:
		value := *r
		*r = c.readSpecial(in.imm)
		c.writeSpecial(in.imm, value)
	case opRUR:
		*r = c.ur[in.imm]
	case opWUR:
		c.ur[in.imm] = s
	case opWAITI:
		c.sr[ps], c.Waiting = c.sr[ps]&^psLevel|in.imm, true
		c.Pause()
	default:
		c.refuse(in)
	}
}

// moves is the condition of a conditional move, by its op2. The last two test a boolean register.
func (c *CPU) moves(op2, t uint8) bool {
	value := int32(*c.a(t))
	return [...]bool{value == 0, value != 0, value < 0, value >= 0, !c.boolean(t), c.boolean(t)}[op2-8]
}

func (c *CPU) boolean(index uint8) bool { return c.sr[br]>>index&1 != 0 }

func (c *CPU) setBoolean(index uint8, value bool) {
	c.sr[br] = c.sr[br]&^(1<<index) | cpu.OneIf(value)<<index
}

// multiplyAccumulate is the forms of MAC16 that take two address registers, which are the ones that GCC uses.
func (c *CPU) multiplyAccumulate(op1, s, t uint32) {
	a, b := uint16(s>>(op1&1*16)), uint16(t>>(op1&2*8))
	product, sum := int64(int16(a))*int64(int16(b)), int64(c.sr[acchi])<<32|int64(c.sr[acclo])
	sum = [4]int64{int64(a) * int64(b), product, sum + product, sum - product}[op1>>2]
	c.sr[acclo], c.sr[acchi] = uint32(sum), uint32(int8(sum>>32))
}
