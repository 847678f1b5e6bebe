package emulator

import (
	"debug/elf"
	"fmt"
)

// An image is an application's ELF, as much of it as a boot needs.
type image struct {
	entry    uint32
	symbols  *symbolTable
	sections []section
}

type section struct {
	name string
	addr uint32
	data []byte
}

// Load returns a chip that is about to enter the application, as the bootloader would leave it.
func Load(path string) (*Machine, error) {
	file, err := elf.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if file.Machine != elf.EM_RISCV || file.Class != elf.ELFCLASS32 {
		return nil, fmt.Errorf("%s is not for a 32-bit RISC-V chip", path)
	}
	img := &image{entry: uint32(file.Entry)}
	if img.symbols, err = readSymbols(file); err != nil {
		return nil, err
	}
	// By sections, because the segments pad data RAM over the code that shares it.
	for _, s := range file.Sections {
		if s.Flags&elf.SHF_ALLOC == 0 || s.Type == elf.SHT_NOBITS || s.Size == 0 {
			continue
		}
		data, err := s.Data()
		if err != nil {
			return nil, err
		}
		img.sections = append(img.sections, section{s.Name, uint32(s.Addr), data})
	}
	return img.boot(nil)
}

func (img *image) boot(sram []byte) (*Machine, error) {
	m := newMachine(img.symbols)
	m.image, m.cpu.PC = img, img.entry
	copy(m.memory.sram, sram)
	for _, s := range img.sections {
		if copy(m.memory.at(s.addr), s.data) < len(s.data) {
			return nil, fmt.Errorf("section %s is outside the esp32c3's memory", s.name)
		}
	}
	// The flash image's header and its first segment's, which no ELF has, come before the constants.
	const headers, magic = 24 + 8, 0xe9
	if header := m.memory.at(img.symbols.addresses["_rodata_reserved_start"] - headers); header != nil {
		header[0] = magic
	}
	m.installROM()
	m.watchForResets()
	return m, nil
}
