package xtensa

import (
	"math"
	"math/big"
)

// The operations of op1 10, by op2.
const (
	floatAdd = iota
	floatSubtract
	floatMultiply
	_
	floatMultiplyAdd
	floatMultiplySubtract
	_ // maddn.s
	_ // divn.s
	floatRound
	floatTruncate
	floatFloor
	floatCeiling
	floatFromSigned
	floatFromUnsigned
	floatTruncateUnsigned
	floatUnary
)

// Those of one operand, by t.
const (
	unaryMove           = 0
	unaryAbsolute       = 1
	unaryConstant       = 3
	unaryRead           = 4
	unaryWrite          = 5
	unaryNegate         = 6
	unaryReciprocal     = 8
	unaryReciprocalRoot = 10
	unaryAdjustRoot     = 12
	unaryAdjustQuotient = 13
	unaryAddExponent    = 15
)

// float is an instruction for the FPU that uses the address registers up to `highest`.
func (f fields) float(highest uint8) instruction {
	return instruction{op: opFLOAT, quad: highest / 4, imm: f.word}
}

func (f fields) decodeFloat() instruction {
	switch {
	case f.op1 == 11 && (f.op2 == 0 || f.op2 > 13), f.op1 == 10 && (f.op2 == 3 || f.op2 == floatUnary && f.t == 2):
		return illegal
	case f.op1 == 11 && f.op2 >= 8 && f.op2 <= 11:
		return f.float(f.t)
	case f.op1 == 11:
	case f.op2 == floatFromSigned, f.op2 == floatFromUnsigned, f.op2 == floatUnary && f.t == unaryWrite:
		return f.float(f.s)
	case f.op2 >= floatRound && f.op2 < floatUnary, f.op2 == floatUnary && f.t == unaryRead:
		return f.float(f.r)
	}
	return f.float(0)
}

func (c *CPU) value(index uint8) float32 { return math.Float32frombits(c.f[index]) }

func (c *CPU) setValue(index uint8, value float32) { c.f[index] = math.Float32bits(value) }

// executeFloat always rounds to nearest, and keeps no exception flags.
func (c *CPU) executeFloat(word uint32) {
	f := split(word, 0)
	switch {
	case f.op0 == 3:
		c.transferFloat(f.t, f.s, word>>16*4, f.r&4 != 0, f.r&8 != 0)
	case f.op1 == 8:
		c.transferFloat(f.r, f.s, *c.a(f.t), f.op2&4 != 0, f.op2&1 != 0)
	case f.op1 == 10 && f.op2 == floatUnary:
		c.executeUnary(f)
	case f.op1 == 10:
		c.executeArithmetic(f)
	case f.op2 >= 8:
		if c.moves(f.op2, f.t) {
			c.f[f.r] = c.f[f.s]
		}
	default:
		a, b := c.value(f.s), c.value(f.t)
		unordered := math.IsNaN(float64(a)) || math.IsNaN(float64(b))
		c.setBoolean(f.r, [4]bool{false, a == b, a < b, a <= b}[f.op2>>1] || unordered && f.op2&1 != 0)
	}
}

func (c *CPU) transferFloat(register, base uint8, offset uint32, stores, incrementsAfter bool) {
	addr := *c.a(base)
	if incrementsAfter {
		*c.a(base) += offset
	} else {
		addr += offset
	}
	if stores {
		c.Store(addr, 4, c.f[register])
	} else {
		c.f[register] = c.Load(addr, 4)
	}
}

func (c *CPU) executeArithmetic(f fields) {
	a, b := c.value(f.s), c.value(f.t)
	switch f.op2 {
	case floatAdd:
		c.setValue(f.r, a+b)
	case floatSubtract:
		c.setValue(f.r, a-b)
	case floatMultiply:
		c.setValue(f.r, a*b)
	case floatMultiplyAdd:
		c.setValue(f.r, fusedMultiplyAdd(a, b, c.value(f.r)))
	case floatMultiplySubtract:
		c.setValue(f.r, fusedMultiplyAdd(-a, b, c.value(f.r)))
	case floatRound, floatTruncate, floatFloor, floatCeiling:
		round := [4]func(float64) float64{math.RoundToEven, math.Trunc, math.Floor, math.Ceil}[f.op2&3]
		*c.a(f.r) = saturate(round(math.Ldexp(float64(a), int(f.t))), math.MaxInt32)
	case floatTruncateUnsigned:
		*c.a(f.r) = saturate(math.Trunc(math.Ldexp(float64(a), int(f.t))), math.MaxUint32)
	case floatFromSigned:
		c.setValue(f.r, float32(math.Ldexp(float64(int32(*c.a(f.s))), -int(f.t))))
	case floatFromUnsigned:
		c.setValue(f.r, float32(math.Ldexp(float64(*c.a(f.s)), -int(f.t))))
	}
}

func saturate(value, most float64) uint32 {
	if math.IsNaN(value) {
		value = most
	}
	return uint32(int64(min(max(value, math.MinInt32), most)))
}

// fusedMultiplyAdd rounds once. Rounding to a float64 first differs only if that lands half-way
// between two float32s.
func fusedMultiplyAdd(a, b, c float32) float32 {
	product := float64(a) * float64(b)
	sum := product + float64(c)
	const belowHalfWay = 1<<28 - 1
	if math.Float64bits(sum)&belowHalfWay != 0 || sum == 0 || math.IsInf(sum, 0) || math.IsNaN(sum) {
		return float32(sum)
	}
	const enoughBits = 600
	exact, _ := new(big.Float).SetPrec(enoughBits).Add(big.NewFloat(product), big.NewFloat(float64(c))).Float32()
	return exact
}

// Division and square root are fixed sequences of some thirty instructions that refine an estimate.
// Here the one that sees the original operands works out the exact result, addexpm.s moves that to
// where the sequence leaves it, and the steps between do nothing.
func (c *CPU) executeUnary(f fields) {
	const sign = 1 << 31
	operand := c.value(f.s)
	switch f.t {
	case unaryMove, unaryAddExponent:
		c.f[f.r] = c.f[f.s]
	case unaryAbsolute:
		c.f[f.r] = c.f[f.s] &^ sign
	case unaryNegate:
		c.f[f.r] = c.f[f.s] ^ sign
	case unaryConstant:
		c.setValue(f.r, [4]float32{0, 1, 2, 0.5}[f.s&3])
	case unaryRead:
		*c.a(f.r) = c.f[f.s]
	case unaryWrite:
		c.f[f.r] = *c.a(f.s)
	case unaryReciprocal:
		c.setValue(f.r, 1/operand)
	case unaryReciprocalRoot:
		c.setValue(f.r, float32(1/math.Sqrt(float64(operand))))
	case unaryAdjustRoot:
		c.setValue(f.r, float32(math.Sqrt(float64(operand))))
	case unaryAdjustQuotient:
		c.setValue(f.r, operand/c.value(f.r))
	}
}
