package xtensa

import (
	"debug/elf"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// A program of random instructions works on a block of data, logs every result it makes, and ends
// by writing the data and the log to standard output.
type program struct {
	*assembler
	*rand.Rand
	results []result
}

// A result says where a word of the log comes from.
type result struct {
	pc      uint32
	isFloat bool
}

func (p *program) pick(choices ...uint32) uint32 { return choices[p.IntN(len(choices))] }

func (p *program) nibble() uint32 { return p.Uint32N(16) }

func (p *program) otherThan(reg uint32) uint32 { return (reg + 1 + p.Uint32N(15)) % 16 }

// operand gives a register that has just been given a value, often one at an edge.
func (p *program) operand() uint32 {
	reg, power := p.nibble(), uint32(1)<<p.IntN(32)
	p.set(reg, p.pick(0, 1, 1<<31, 1<<31-1, ^uint32(0), power, power-1, -power, ^power, p.Uint32N(14), p.Uint32(), p.Uint32(), p.Uint32()))
	return reg
}

// log spoils one other register, which is not a0.
func (p *program) log(reg uint32) {
	pointer := reg%15 + 1
	p.results = append(p.results, result{pc: p.pc})
	p.set(pointer, logAt+4*uint32(len(p.results)-1))
	p.s32i(reg, pointer)
}

func (p *program) logSpecial(special uint32) {
	reg := p.nibble()
	p.rsr(reg, special)
	p.log(reg)
}

// randomProgram returns a program, and where its system calls begin.
func randomProgram(seed uint64) (p *program, end uint32) {
	p = &program{assembler: newAssembler(), Rand: rand.New(rand.NewPCG(seed, 0))}
	for i := range dataSize {
		p.image[dataAt-imageAt+i] = byte(p.Uint32())
	}
	p.windowHandlers()
	p.recursiveFunctions()
	for reg := range uint32(16) {
		p.set(reg, p.Uint32())
		p.wfr(reg, reg)
	}
	kinds := []func(){
		p.arithmetic, p.arithmetic, p.arithmetic, p.immediate, p.shift, p.divide, p.mac16, p.special, p.boolean,
		p.memory, p.compareAndStore, p.branch, p.branch, p.jumpOrCall0, p.loop, p.windowedCall,
		p.floatArithmetic, p.floatCompare, p.floatConvert, p.floatMove, p.floatMemory, p.floatSequence,
	}
	for range 2000 {
		kinds[p.IntN(len(kinds))]()
	}

	end = p.pc
	const write, exit = 13, 118
	for _, call := range [][4]uint32{{write, 1, dataAt, dataSize + logSize}, {exit}} {
		for i, reg := range []uint32{2, 6, 3, 4} {
			p.set(reg, call[i])
		}
		p.wide(wordSYSCALL)
	}
	return p, end
}

func (p *program) runInQEMU(t *testing.T, qemu string) []byte {
	t.Helper()
	size := uint32(len(p.image))
	if _, err := binary.Encode(p.image, binary.LittleEndian, struct {
		elf.Header32
		Program elf.Prog32
	}{
		elf.Header32{
			Ident: [16]byte{0x7f, 'E', 'L', 'F', 1, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(elf.EM_XTENSA),
			Version: 1, Entry: codeAt, Phoff: 52, Ehsize: 52, Phentsize: 32, Phnum: 1,
		},
		elf.Prog32{Type: uint32(elf.PT_LOAD), Vaddr: imageAt, Filesz: size, Memsz: size, Flags: 7, Align: 0x1000},
	}); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "program")
	if err := os.WriteFile(path, p.image, 0o777); err != nil {
		t.Fatal(err)
	}
	// Of qemu's cores, only this one has the same instructions for division and square root.
	command := exec.CommandContext(t.Context(), qemu, "-cpu", "de233_fpu", path)
	command.Dir = filepath.Dir(path) // for a core dump
	output, err := command.Output()
	if err != nil || len(output) != dataSize+logSize {
		t.Fatalf("qemu wrote %d bytes: %v", len(output), err)
	}
	return output
}

func isNaN(bits uint32) bool { return math.IsNaN(float64(math.Float32frombits(bits))) }

func TestAgainstQEMU(t *testing.T) {
	qemu := testenv.Tool(t, "qemu-xtensa")
	reached := map[uint32]bool{0: false, 0x40: false, 0x80: false, 0xc0: false, 0x100: false, 0x140: false, 0x340: false}
	for seed := range uint64(12) {
		p, end := randomProgram(seed)
		output := p.runInQEMU(t, qemu)

		c := p.boot()
		c.writeSpecial(srCoprocessors, 1)
		c.Hook(end, c.Pause)
		for offset := range reached {
			c.Hook(vectorsAt+offset, func() { reached[offset] = true })
		}
		if c.Run(10_000_000); c.Err != nil || c.PC != end+3 {
			t.Fatalf("seed %d: stopped at %#x: %v", seed, c.PC, c.Err)
		}

		words := func(addr uint32) (got, want uint32) {
			return c.Load(addr, 4), binary.LittleEndian.Uint32(output[addr-dataAt:])
		}
		for i, result := range p.results {
			if got, want := words(logAt + 4*uint32(i)); got != want && (!result.isFloat || !isNaN(got) || !isNaN(want)) {
				code := p.image[:result.pc-imageAt]
				t.Fatalf("seed %d: logged %#x at %#x, and qemu %#x, after the code % x", seed, got, result.pc, want, code[len(code)-18:])
			}
		}
		for addr := uint32(dataAt); addr < logAt; addr += 4 {
			if got, want := words(addr); got != want {
				t.Fatalf("seed %d: word %#x is %#x, and qemu has %#x", seed, addr, got, want)
			}
		}
	}
	for offset := range reached {
		if !reached[offset] {
			t.Errorf("no program reached the vector at offset %#x", offset)
		}
	}
}
