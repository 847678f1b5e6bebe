package rv32

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// A random program works on a block of data, logs every result it makes, and ends by writing the
// data and the log to standard output.
const (
	base     = 0x10000
	dataAt   = base + 0x1000
	dataSize = 0x1000
	logAt    = dataAt + dataSize
	logSize  = 0x10000
	codeAt   = logAt + logSize
	ecall    = 0x73

	logPointer = 31
)

type assembler struct {
	*rand.Rand
	code []byte
}

func (a *assembler) word(w uint32) { a.code = binary.LittleEndian.AppendUint32(a.code, w) }
func (a *assembler) half(h uint32) { a.code = binary.LittleEndian.AppendUint16(a.code, uint16(h)) }

func (a *assembler) set(reg, value uint32) {
	a.word((value+0x800)&^0xfff | reg<<7 | 0x37)
	a.word(value<<20 | reg<<15 | reg<<7 | 0x13)
}

func (a *assembler) log(reg uint32) {
	a.word(reg<<20 | logPointer<<15 | 2<<12 | 0x23)
	a.word(4<<20 | logPointer<<15 | logPointer<<7 | 0x13)
}

func (a *assembler) register() uint32 { return a.Uint32N(logPointer) }

func (a *assembler) pick(choices ...uint32) uint32 { return choices[a.IntN(len(choices))] }

func (a *assembler) operand(reg uint32) uint32 {
	a.set(reg, a.pick(0, 1, 31, 32, 1<<31, 1<<31-1, ^uint32(0), a.Uint32(), a.Uint32(), a.Uint32()))
	return reg
}

// landingField surrounds a jump with instructions that count how far it went: any offset up to
// reach bytes, forward or back, lands in them.
func (a *assembler) landingField(reach int, jump func()) {
	const counter, addOne = 30, 30<<7 | 1<<2 | 1
	fill := func() {
		for range reach/2 + 1 {
			a.half(addOne)
		}
	}
	over := func(bytes uint32) { a.word(bytes>>1&0x3ff<<21 | bytes>>11&1<<20 | bytes&0xff000 | 0x6f) }
	field := uint32(reach + 2)
	over(4 + field + 4)
	fill()
	over(4 + 4 + field)
	before := len(a.code)
	jump()
	for len(a.code) < before+4 {
		a.half(addOne)
	}
	fill()
	a.log(counter)
}

// random adds one instruction with random fields. The encodings here share nothing with the decoder.
func (a *assembler) random() {
	rd, rs1, rs2, funct3 := a.register(), a.operand(a.register()), a.operand(a.register()), a.Uint32N(8)
	short1, short2 := a.operand(8+a.Uint32N(8))-8, a.operand(8+a.Uint32N(8))-8
	nonzero, noise := 1+a.Uint32N(logPointer-1), a.Uint32()
	switch a.IntN(15) {
	case 0, 1:
		funct7 := a.pick(0, 1)
		if funct3 == 0 || funct3 == 5 {
			funct7 = a.pick(0, 1, 0x20)
		}
		a.word(funct7<<25 | rs2<<20 | rs1<<15 | funct3<<12 | rd<<7 | 0x33)
	case 2:
		keep := [8]uint32{0xfff, 0x1f, 0xfff, 0xfff, 0xfff, 0x41f, 0xfff, 0xfff}[funct3]
		a.word(noise&keep<<20 | rs1<<15 | funct3<<12 | rd<<7 | 0x13)
	case 3:
		a.word(noise&^0xfff | rd<<7 | a.pick(0x37, 0x17))
	case 4:
		a.set(nonzero, dataAt+dataSize/2)
		a.word(noise&0xffc<<20 | nonzero<<15 | a.pick(0, 1, 2, 4, 5)<<12 | rd<<7 | 0x03)
	case 5:
		a.set(nonzero, dataAt+dataSize/2)
		a.word(noise&0xfe000e00 | rs2<<20 | nonzero<<15 | a.pick(0, 1, 2)<<12 | 0x23)
	case 6: // c.addi, c.li, c.lui, c.addi16sp
		rd = a.pick(nonzero, SP)
		a.half(a.pick(0, 2, 3)<<13 | noise&0x107c | a.pick(1<<2, 1<<6, 1<<12) | rd<<7 | 1)
	case 7: // c.srli, c.srai, c.andi, c.sub, c.xor, c.or, c.and
		kind := a.Uint32N(4)
		if rd = 8 + short1; kind != 2 {
			noise &^= 1 << 12
		}
		a.half(4<<13 | kind<<10 | short1<<7 | noise&0x1060 | short2<<2 | 1)
	case 8: // c.slli, c.mv, c.add
		rd = nonzero
		a.half(a.pick(0, 8, 9)<<12 | rd<<7 | max(1, rs2)<<2 | 2)
	case 9: // c.addi4spn
		rd = 8 + short2
		a.half(noise&0x1fe0 | 1<<a.pick(5, 8, 12) | short2<<2)
	case 10: // c.lw, c.sw
		rd = 8 + short2
		a.set(8+short1, dataAt)
		a.half(a.pick(2, 6)<<13 | noise&0x1c60 | short1<<7 | short2<<2)
	case 11: // c.lwsp, c.swsp
		rd = nonzero
		a.set(SP, dataAt)
		a.half(a.pick(2<<13|noise&0x107c|rd<<7, 6<<13|noise&0x1f80|rs2<<2) | 2)
	case 12: // Branches and jal. Bit 4 of the offset is set and bit 3 clear, to keep it off itself.
		branch := noise&0xfe000080 | 1<<11 | noise&0x300 | rs2<<20 | rs1<<15 | a.pick(0, 1, 4, 5, 6, 7)<<12 | 0x63
		jal := noise&0x7e700000 | 1<<24 | a.pick(0, 0x800ff000) | rd<<7 | 0x6f
		a.landingField(4096, func() { a.word(a.pick(branch, jal)) })
	case 13: // c.beqz, c.bnez, c.j, c.jal, with the same care.
		rd = RA
		branch := a.pick(6, 7)<<13 | noise&0x107c | 1<<11 | short1<<7 | 1
		jump := a.pick(1, 5)<<13 | noise&0x17dc | 1<<11 | 1
		a.landingField(2048, func() { a.half(a.pick(branch, jump)) })
	case 14: // jalr, c.jr and c.jalr, each over two instructions that would spoil the result.
		rd = RA
		offset := noise & 0x7ff
		if a.IntN(2) == 0 {
			a.set(nonzero, codeAt+uint32(len(a.code))+8+4+8-offset+noise>>31)
			a.word(offset<<20 | nonzero<<15 | rd<<7 | 0x67)
		} else {
			a.set(nonzero, codeAt+uint32(len(a.code))+8+2+8)
			a.half(a.pick(8, 9)<<12 | nonzero<<7 | 2)
		}
		a.set(rd, 0)
	}
	a.log(rd)
}

// randomImage returns memory from base on, and where the program's system calls begin.
func randomImage(seed uint64) (image []byte, end uint32) {
	a := &assembler{Rand: rand.New(rand.NewPCG(seed, 0))}
	for reg := range uint32(logPointer) {
		a.operand(reg)
	}
	a.set(logPointer, logAt)
	for range 4000 {
		a.random()
	}
	end = codeAt + uint32(len(a.code))
	const write, exit, callNumber = 64, 93, 17
	for _, call := range [][4]uint32{{write, 1, dataAt, dataSize + logSize}, {exit}} {
		a.set(callNumber, call[0])
		for i, arg := range call[1:] {
			a.set(A0+uint32(i), arg)
		}
		a.word(ecall)
	}

	image = append(make([]byte, codeAt-base), a.code...)
	for i := range dataSize {
		image[dataAt-base+i] = byte(a.Uint32())
	}
	header, _ := binary.Append(nil, binary.LittleEndian, struct {
		elf.Header32
		Program elf.Prog32
	}{
		elf.Header32{
			Ident: [16]byte{0x7f, 'E', 'L', 'F', 1, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(elf.EM_RISCV),
			Version: 1, Entry: codeAt, Phoff: 52, Ehsize: 52, Phentsize: 32, Phnum: 1,
		},
		elf.Prog32{Type: uint32(elf.PT_LOAD), Vaddr: base, Filesz: uint32(len(image)), Memsz: uint32(len(image)), Flags: 7, Align: 0x1000},
	})
	copy(image, header)
	return image, end
}

// ramOnly fetches from the CPU's RAM, and has nothing else.
type ramOnly struct{ cpu *CPU }

func (b *ramOnly) Fetch(addr uint32) byte     { return b.cpu.RAM[addr-b.cpu.RAMBase] }
func (*ramOnly) Load(uint32, uint32) uint32   { panic("load outside RAM") }
func (*ramOnly) Store(uint32, uint32, uint32) { panic("store outside RAM") }

func TestAgainstQEMU(t *testing.T) {
	qemu := testenv.Tool(t, "qemu-riscv32")
	for seed := range uint64(5) {
		image, end := randomImage(seed)
		path := filepath.Join(t.TempDir(), "program")
		if err := os.WriteFile(path, image, 0o777); err != nil {
			t.Fatal(err)
		}
		want, err := exec.CommandContext(t.Context(), qemu, path).Output()
		if err != nil || len(want) != dataSize+logSize {
			t.Fatalf("seed %d: qemu wrote %d bytes: %v", seed, len(want), err)
		}

		cpu := &CPU{}
		cpu.Bus, cpu.RAM, cpu.RAMBase, cpu.PC = &ramOnly{cpu}, image, base, codeAt
		cpu.Hook(end, cpu.Pause)
		cpu.Run(100_000_000)
		if cpu.Err != nil || cpu.PC != end+4 {
			t.Fatalf("seed %d: stopped at %#x: %v", seed, cpu.PC, cpu.Err)
		}
		for at := 0; at < len(want); at += 4 {
			if got := image[dataAt-base+at:][:4]; !bytes.Equal(got, want[at:at+4]) {
				t.Fatalf("seed %d: word %#x is %x, and qemu has %x", seed, dataAt+at, got, want[at:at+4])
			}
		}
	}
}
