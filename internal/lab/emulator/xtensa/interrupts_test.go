package xtensa

import (
	"fmt"
	"testing"
)

// Bits of PS.
const excm, userMode, windowsOn = 1 << 4, 1 << 5, 1 << 18

// lineAt is an external interrupt of each level.
var lineAt = map[uint32]uint32{1: 1 << 1, 2: 1 << 19, 3: 1 << 23, 4: 1 << 24, 5: 1 << 26}

func expect(t *testing.T, what string, got, want uint32) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#x, want %#x", what, got, want)
	}
}

// runTo runs until the instruction at addr is next.
func runTo(t *testing.T, c *CPU, addr uint32) {
	t.Helper()
	for steps := 0; c.PC != addr; steps++ {
		if c.Run(1); c.Err != nil || steps > 10_000 {
			t.Fatalf("stopped at %#x on the way to %#x: %v", c.PC, addr, c.Err)
		}
	}
}

func countReturns(c *CPU) *uint32 {
	count := new(uint32)
	c.OnReturn = func() { *count++ }
	return count
}

func TestMasking(t *testing.T) {
	a := newAssembler()
	for level, line := range lineAt {
		for status := range uint32(2 * excm) {
			for _, enabled := range []uint32{0, line} {
				c := a.boot()
				c.writeSpecial(srStatus, status)
				c.writeSpecial(srIntEnable, enabled)
				c.SetLines(line)
				want := enabled
				if level <= status&15 || level <= 3 && status&excm != 0 {
					want = 0
				}
				expect(t, fmt.Sprintf("with PS %#x and INTENABLE %#x, what is taken of level %d", status, enabled, level), c.Interrupt(), want)
				expect(t, "INTERRUPT", c.readSpecial(srIntSet), line)
			}
		}
	}
}

func TestLevel1VectorsAndRFE(t *testing.T) {
	for status, vector := range map[uint32]uint32{windowsOn: kernelVectorAt, windowsOn | userMode: userVectorAt} {
		a := newAssembler()
		a.at(vector, func() { a.wide(wordRFE) })
		c := a.boot()
		returns := countReturns(c)
		c.writeSpecial(srStatus, status)
		c.writeSpecial(srIntEnable, lineAt[1])
		c.SetLines(lineAt[1])
		c.Interrupt()
		expect(t, "the vector", c.PC, vector)
		expect(t, "EXCCAUSE", c.readSpecial(srCause), 4)
		expect(t, "PS in the handler", c.readSpecial(srStatus), status|excm)
		c.Run(100) // which ends at once, since the line is still raised
		expect(t, "the PC after rfe", c.PC, codeAt)
		expect(t, "PS after rfe", c.readSpecial(srStatus), status)
		expect(t, "the number of returns", *returns, 1)
	}
}

func TestHigherLevelsNestAndUnwind(t *testing.T) {
	vectors := map[uint32]uint32{1: codeAt, 2: vectorsAt + 0x180, 3: vectorsAt + 0x1c0, 4: vectorsAt + 0x200, 5: vectorsAt + 0x240}
	a := newAssembler()
	c := a.boot()
	returns := countReturns(c)
	c.writeSpecial(srIntEnable, lineAt[1]|lineAt[2]|lineAt[3]|lineAt[4]|lineAt[5])
	c.writeSpecial(srStatus, userMode|1)
	lines := lineAt[1]
	for level := uint32(2); level <= 5; level++ {
		a.at(vectors[level], func() { a.rrr(0, 0, 3, level, 1) }) // rfi
		lines |= lineAt[level]
		c.SetLines(lines)
		expect(t, "what is taken", c.Interrupt(), lineAt[level])
		expect(t, "the vector", c.PC, vectors[level])
		expect(t, "PS", c.readSpecial(srStatus), userMode|excm|level)
		expect(t, "EPC", c.readSpecial(srEPC1+level-1), vectors[level-1])
		expect(t, "EPS", c.readSpecial(srEPS2+level-2), userMode|(level-1))
		c.writeSpecial(srStatus, userMode|level)
	}
	c.SetLines(0)
	for level := uint32(4); level >= 1; level-- {
		c.Run(1)
		expect(t, "the PC after rfi", c.PC, vectors[level])
		expect(t, "PS after rfi", c.readSpecial(srStatus), userMode|level)
	}
	expect(t, "the number of returns", *returns, 4)
}

func TestHighestLevelGoesFirst(t *testing.T) {
	c := newAssembler().boot()
	lines := lineAt[1] | lineAt[2] | lineAt[3]
	c.writeSpecial(srIntEnable, lines)
	c.SetLines(lines)
	expect(t, "what is taken", c.Interrupt(), lineAt[3])
}

func TestRunEndsWhenAnInterruptCanBeTaken(t *testing.T) {
	const software = 1 << 7
	for name, test := range map[string]struct {
		status, enabled, raised, a2 uint32
		word                        uint32
	}{
		"rsil":          {1, software, software, 0, 0x006020},
		"wsr.ps":        {excm, software, software, 0, 0x130020 | srStatus<<8},
		"xsr.intenable": {0, 0, software, software, 0x610020 | srIntEnable<<8},
		"wsr.intset":    {0, software, 0, software, 0x130020 | srIntSet<<8},
	} {
		t.Run(name, func(t *testing.T) {
			a := newAssembler()
			a.set(2, test.a2)
			a.wide(test.word)
			c := a.boot()
			c.writeSpecial(srStatus, test.status)
			c.writeSpecial(srIntEnable, test.enabled)
			c.writeSpecial(srIntSet, test.raised)
			if c.Run(100); c.Err != nil {
				t.Fatal(c.Err)
			}
			expect(t, "the PC", c.PC, a.pc)
			expect(t, "what is taken", c.Interrupt(), software)
			c.writeSpecial(srIntClear, software)
			expect(t, "INTERRUPT once cleared", c.readSpecial(srIntSet), 0)
		})
	}
}

func TestWAITI(t *testing.T) {
	a := newAssembler()
	a.rrr(0, 0, 6, 4, 2) // rsil a2, 4
	a.rrr(0, 0, 7, 1, 0) // waiti 1
	c := a.boot()
	c.writeSpecial(srStatus, userMode|2)
	c.writeSpecial(srIntEnable, lineAt[1]|lineAt[2])
	c.Run(100)
	expect(t, "what rsil has read", *c.a(2), userMode|2)
	expect(t, "PS", c.readSpecial(srStatus), userMode|1)
	if c.SetLines(lineAt[1]); c.Interrupt() != 0 || !c.Waiting {
		t.Fatal("a masked interrupt ended the wait")
	}
	if c.SetLines(lineAt[2]); c.Interrupt() == 0 || c.Waiting {
		t.Fatal("an interrupt did not end the wait")
	}
	expect(t, "EPC2", c.readSpecial(srEPC1+1), a.pc)
}

// enablingHandler turns the FPU on at its first use.
func (a *assembler) enablingHandler() {
	a.at(userVectorAt, func() {
		a.movi(3, 1)
		a.wsr(3, srCoprocessors)
		a.wide(wordRFE)
	})
}

func TestDisabledFPU(t *testing.T) {
	a := newAssembler()
	a.enablingHandler()
	a.movi(2, 42)
	first := a.pc
	a.wfr(0, 2)
	a.rfr(4, 0)
	c := a.boot()
	returns := countReturns(c)
	runTo(t, c, userVectorAt)
	expect(t, "EXCCAUSE", c.readSpecial(srCause), 32)
	expect(t, "EPC1", c.readSpecial(srEPC1), first)
	expect(t, "f0 before the retry", c.f[0], 0)
	runTo(t, c, a.pc)
	expect(t, "a4", *c.a(4), 42)
	expect(t, "the number of returns from interrupts", *returns, 0)

	c.writeSpecial(srIntEnable, lineAt[1])
	c.SetLines(lineAt[1])
	c.Interrupt()
	runTo(t, c, a.pc)
	expect(t, "the number of returns after an interrupt", *returns, 1)
}

func TestSyscall(t *testing.T) {
	a := newAssembler()
	a.wide(wordSYSCALL)
	c := a.boot()
	runTo(t, c, userVectorAt)
	expect(t, "EXCCAUSE", c.readSpecial(srCause), 1)
	expect(t, "EPC1", c.readSpecial(srEPC1), codeAt)
}
