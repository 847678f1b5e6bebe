package xtensa

import (
	"math"
	"testing"
)

// Every instruction here raises an exception at some depth, and is then executed again.
func TestHookRunsOnceWhenItsInstructionIsRetried(t *testing.T) {
	const depth = 40
	for quads := uint32(1); quads <= 3; quads++ {
		for _, movesStack := range []bool{false, true} {
			a := newAssembler()
			a.windowHandlers()
			hooked := map[string]uint32{}
			a.at(functionsAt, func() {
				hooked["entry"] = a.pc
				a.entry(64)
				hooked["movi"] = a.pc
				a.movi(4*quads-1, 0)
				bottom := a.forward(func(target uint32) { a.beqz(2, target) })
				a.addi(4*quads+2, 2, ^uint32(0))
				a.call(quads, functionsAt)
				bottom()
				if movesStack {
					hooked["movsp"] = a.pc
					a.movsp(1, 1)
				}
				hooked["retw"] = a.pc
				a.wide(wordRETW)
			})
			a.movi(6, depth-1)
			a.call(1, functionsAt)

			c := a.boot()
			runs := map[string]uint32{}
			for name, addr := range hooked {
				c.Hook(addr, func() { runs[name]++ })
			}
			runTo(t, c, a.pc)
			for name := range hooked {
				expect(t, "the number of runs of the hook on "+name, runs[name], depth)
			}
		}
	}
}

// An entry only overflows if the caller has not touched the registers that it takes over.
func TestHookOnEntryThatOverflows(t *testing.T) {
	a := newAssembler()
	a.windowHandlers()
	a.entry(32)
	c := a.boot()
	c.writeSpecial(srWindowStart, 0b1101)
	c.ar[13] = stackTop - 0x100
	var runs uint32
	c.Hook(codeAt, func() { runs++ })
	runTo(t, c, vectorsAt)
	runTo(t, c, a.pc)
	expect(t, "the number of runs", runs, 1)
	expect(t, "the stack pointer", c.StackPointer(), stackTop-32)
}

func TestHookRunsOnceWhenTheFPUIsDisabled(t *testing.T) {
	a := newAssembler()
	a.enablingHandler()
	a.wfr(0, 2)
	c := a.boot()
	var runs uint32
	c.Hook(codeAt, func() { runs++ })
	runTo(t, c, a.pc)
	expect(t, "the number of runs", runs, 1)
}

func TestHookStandsInForAFunction(t *testing.T) {
	a := newAssembler()
	a.at(functionsAt, func() { a.entry(32) })
	for i := range uint32(6) {
		a.movi(10+i, 100+i)
	}
	a.movi(2, 106)
	a.s32i(2, 1)
	a.call(2, functionsAt)
	c := a.boot()
	c.Hook(functionsAt, func() {
		for i := range 7 {
			expect(t, "an argument", c.Arg(i), 100+uint32(i))
		}
		c.Return(7<<32 | 5)
	})
	c.Run(10)
	expect(t, "the PC", c.PC, a.pc)
	expect(t, "the count of instructions", uint32(c.Retired), 10)
	expect(t, "the result", c.Result(), 5)
	expect(t, "its high word", *c.a(11), 7)
}

// The core that qemu runs the random programs on lacks these two.
func TestHighHalfOfProduct(t *testing.T) {
	const muluh, mulsh, minusOne = 10, 11, ^uint32(0)
	for _, test := range [][4]uint32{
		{muluh, minusOne, minusOne, minusOne - 1}, {muluh, 1 << 31, 6, 3}, {muluh, minusOne, 1, 0},
		{mulsh, minusOne, minusOne, 0}, {mulsh, 1 << 31, 6, minusOne - 2}, {mulsh, 1, minusOne, minusOne},
		{mulsh, 1 << 31, 1 << 31, 1 << 30},
	} {
		a := newAssembler()
		a.set(3, test[1])
		a.set(4, test[2])
		a.rrr(test[0], 2, 2, 3, 4)
		c := a.boot()
		runTo(t, c, a.pc)
		expect(t, "the result", *c.a(2), test[3])
	}
}

func TestShiftRightBy32(t *testing.T) {
	const srl, sra = 9, 11
	for op2, want := range map[uint32]uint32{srl: 0, sra: ^uint32(0)} {
		a := newAssembler()
		a.set(3, 0x87654321)
		a.rrr(4, 0, 1, 4, 0) // ssl a4, which is 0
		a.rrr(op2, 1, 2, 0, 3)
		c := a.boot()
		runTo(t, c, a.pc)
		expect(t, "the result", *c.a(2), want)
	}
}

func TestReciprocals(t *testing.T) {
	for want, steps := range map[float32][]step{1.0 / 9: reciprocalSteps, 1.0 / 3: reciprocalRootSteps} {
		a := newAssembler()
		a.set(2, math.Float32bits(9))
		a.wfr(1, 2)
		a.steps(steps)
		c := a.boot()
		c.writeSpecial(srCoprocessors, 1)
		runTo(t, c, a.pc)
		expect(t, "f0", c.f[0], math.Float32bits(want))
	}
}

func TestCycleCounterCanBeSet(t *testing.T) {
	a := newAssembler()
	a.movi(2, 1000)
	a.wsr(2, srCycles)
	a.rsr(3, srCycles)
	c := a.boot()
	runTo(t, c, a.pc)
	expect(t, "CCOUNT", *c.a(3), 1001)
}

func TestFailureLeavesThePCAtTheInstruction(t *testing.T) {
	for name, word := range map[string]uint32{
		"ill": 0, "ill.n": 0xf06d, "break": 0x4120, "division by zero": 0xc22340, "retw with no caller": wordRETW,
	} {
		a := newAssembler()
		a.wide(word)
		c := a.boot()
		if c.Run(10); c.Err == nil || c.PC != codeAt {
			t.Errorf("%s: stopped at %#x: %v", name, c.PC, c.Err)
		}
	}
}
