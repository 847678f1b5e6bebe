package xtensa

import "math"

func (p *program) floatBits() uint32 {
	const one, infinity = 0x3f800000, 0x7f800000
	fraction := p.Uint32N(1 << 23)
	edge := p.pick(0, 0, 1, 1<<23, one, infinity-1, infinity, infinity+1, infinity|1<<22, 0x4effffff, 0x4f000000, 0x4f800000)
	quarters := math.Float32bits(float32(p.IntN(40)) / 4)
	return p.pick(0, 1<<31) | p.pick(edge, edge, fraction, quarters, one|fraction, (110+p.Uint32N(50))<<23|fraction, p.Uint32())
}

func (p *program) setFloat(float, bits uint32) {
	reg := p.nibble()
	p.set(reg, bits)
	p.wfr(float, reg)
}

func (p *program) floatOperand() uint32 {
	float := p.nibble()
	p.setFloat(float, p.floatBits())
	return float
}

// logFloat logs a computed value, for which one NaN is as good as another, and then wipes it so that
// the difference goes no further.
func (p *program) logFloat(float uint32) {
	p.logFloatBits(float)
	p.results[len(p.results)-1].isFloat = true
	p.setFloat(float, 0)
}

func (p *program) logFloatBits(float uint32) {
	reg := p.nibble()
	p.rfr(reg, float)
	p.log(reg)
	p.movi(reg, 0)
}

// floatArithmetic is add.s, sub.s, mul.s, madd.s and msub.s.
func (p *program) floatArithmetic() {
	r, s, t := p.floatOperand(), p.floatOperand(), p.floatOperand()
	if p.IntN(4) == 0 { // A product half-way between two floats, and an addend that is lost unless rounding is done once.
		p.setFloat(r, p.pick(0x0d800000, 0x8d800000))
		p.setFloat(s, 0x3f800800+p.Uint32N(16)<<12)
		p.setFloat(t, 0x3f800800+p.Uint32N(16)<<12)
	}
	p.rrr(p.pick(0, 1, 2, 4, 5), 10, r, s, t)
	p.logFloat(r)
}

// floatCompare is un.s, oeq.s, ueq.s, olt.s, ult.s, ole.s and ule.s.
func (p *program) floatCompare() {
	s := p.floatOperand()
	p.rrr(1+p.Uint32N(7), 11, p.nibble(), s, p.pick(s, p.floatOperand(), p.floatOperand()))
	p.logBooleans()
}

func (p *program) floatConvert() {
	r, scale := p.nibble(), p.pick(0, p.nibble())
	if p.IntN(3) == 0 { // float.s, ufloat.s
		p.rrr(p.pick(12, 13), 10, r, p.operand(), scale)
		p.logFloatBits(r)
	} else { // round.s, trunc.s, floor.s, ceil.s, utrunc.s
		p.rrr(p.pick(8, 9, 10, 11, 14), 10, r, p.floatOperand(), scale)
		p.log(r)
	}
}

func (p *program) floatMove() {
	r, s := p.floatOperand(), p.floatOperand()
	switch p.IntN(4) {
	case 0: // mov.s, abs.s, neg.s
		p.rrr(15, 10, r, s, p.pick(0, 1, 6))
	case 1: // const.s
		p.rrr(15, 10, r, p.Uint32N(4), 3)
	default: // moveqz.s, movnez.s, movltz.s, movgez.s, movf.s, movt.s
		p.rrr(8+p.Uint32N(6), 11, r, s, p.operand())
	}
	p.logFloatBits(r)
}

func (p *program) floatMemory() {
	float, s := p.floatOperand(), p.pointer()
	if p.IntN(2) == 0 { // lsi, ssi, lsip, ssip
		p.rri8(3, 4*p.Uint32N(4), s, float, p.Uint32())
	} else { // lsx, lsxp, ssx, ssxp
		t := p.otherThan(s)
		p.movi(t, 4*p.Uint32N(0x200)-0x400)
		p.rrr(p.pick(0, 1, 4, 5), 8, float, s, t)
	}
	p.log(s)
	p.logFloatBits(float)
}

// A step is an instruction for the FPU whose op1 is 10.
type step struct{ op2, r, s, t uint32 }

func unary(kind uint32) func(r, s uint32) step {
	return func(r, s uint32) step { return step{15, r, s, kind} }
}

func ternary(op2 uint32) func(r, s, t uint32) step {
	return func(r, s, t uint32) step { return step{op2, r, s, t} }
}

var (
	movS, constS, negS, div0, recip0, sqrt0, rsqrt0 = unary(0), unary(3), unary(6), unary(7), unary(8), unary(9), unary(10)
	nexp01, mksadj, mkdadj, addexp, addexpm         = unary(11), unary(12), unary(13), unary(14), unary(15)
	mulS, msub, maddn, divn                         = ternary(2), ternary(5), ternary(6), ternary(7)
)

// The sequences that the architecture prescribes and compilers emit. They take f1, or f1 and f2, and leave f0.
var (
	quotientSteps = []step{
		div0(3, 2), nexp01(4, 2), constS(5, 1), maddn(5, 4, 3), movS(6, 3), movS(7, 2), nexp01(2, 1),
		maddn(6, 5, 6), constS(5, 1), constS(0, 0), negS(8, 2), maddn(5, 4, 6), maddn(0, 8, 3), mkdadj(7, 1),
		maddn(6, 5, 6), maddn(8, 4, 0), constS(3, 1), maddn(3, 4, 6), maddn(0, 8, 6), negS(2, 2),
		maddn(6, 3, 6), maddn(2, 4, 0), addexpm(0, 7), addexp(6, 7), divn(0, 2, 6),
	}
	rootSteps = []step{
		sqrt0(2, 1), constS(3, 0), maddn(3, 2, 2), nexp01(4, 1), constS(0, 3), addexp(4, 0), maddn(0, 3, 4),
		nexp01(3, 1), negS(5, 3), maddn(2, 0, 2), constS(0, 0), constS(6, 0), constS(7, 0), maddn(0, 5, 2),
		maddn(6, 2, 4), constS(4, 3), maddn(7, 4, 2), maddn(3, 0, 0), maddn(4, 6, 2), negS(2, 7),
		maddn(0, 3, 2), maddn(7, 4, 7), mksadj(2, 1), nexp01(1, 1), maddn(1, 0, 0), negS(3, 7),
		addexpm(0, 2), addexp(3, 2), divn(0, 1, 3),
	}
	reciprocalSteps = []step{
		recip0(0, 1), constS(2, 1), msub(2, 1, 0), maddn(0, 0, 2), constS(2, 1), msub(2, 1, 0), maddn(0, 0, 2),
	}
	reciprocalRootSteps = []step{
		rsqrt0(0, 1), mulS(2, 1, 0), constS(3, 3), mulS(4, 3, 0), constS(5, 1), msub(5, 2, 0), maddn(0, 4, 5),
		mulS(2, 1, 0), mulS(1, 3, 0), constS(3, 1), msub(3, 2, 0), maddn(0, 1, 3),
	}
)

func (a *assembler) steps(steps []step) {
	for _, step := range steps {
		a.rrr(step.op2, 10, step.r, step.s, step.t)
	}
}

// floatSequence leaves out the reciprocals, for which qemu computes nothing.
func (p *program) floatSequence() {
	p.setFloat(1, p.floatBits())
	p.setFloat(2, p.floatBits())
	p.steps([][]step{quotientSteps, rootSteps}[p.IntN(2)])
	p.logFloat(0)
}
