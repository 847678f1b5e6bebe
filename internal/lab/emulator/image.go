package emulator

import (
	"debug/elf"
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

// An image is an application's ELF, as much of it as a boot needs.
type image struct {
	chip     *chipModel
	layout   flashLayout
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
	if errors.As(err, new(*fs.PathError)) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s is no ELF file; name the one in the project's build folder, such as build/firmware.elf", path)
	}
	defer func() { _ = file.Close() }()
	img := &image{entry: uint32(file.Entry), layout: layoutBeside(path)}
	if img.symbols, err = readSymbols(file); err != nil {
		return nil, fmt.Errorf("%s: %w; give the ELF as idf.py build leaves it, not stripped", path, err)
	}
	if img.chip = chipOf(img.symbols); img.chip == nil {
		return nil, fmt.Errorf("%s is for a chip that is not emulated; build it for one of %s", path, strings.Join(Chips(), ", "))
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
	return img.boot(nil, img.layout.erasedFlash())
}

// chipOf finds the symbol that ESP-IDF's build defines for its target.
func chipOf(symbols *symbolTable) *chipModel {
	for _, chip := range chipModels {
		if _, defined := symbols.addresses["IDF_TARGET_"+strings.ToUpper(chip.name)]; defined {
			return chip
		}
	}
	return nil
}

func (img *image) boot(sram, flash []byte) (*Machine, error) {
	m := newMachine(img.chip, img.symbols, flash, img.entry)
	m.image = img
	// The core's first stack frame is in place already.
	copy(m.memory.sram[:img.chip.bootStack-img.chip.dramStart-romStackSize], sram)
	nextPage := img.layout.appOffset / flashPage
	for _, s := range img.sections {
		for addr, data := s.addr, s.data; len(data) > 0; {
			if inFlash(addr) && *m.mmuEntry(addr) == m.chip.mmuInvalid {
				*m.mmuEntry(addr) = nextPage
				nextPage++
			}
			copied := copy(m.at(addr), data)
			if copied == 0 {
				return nil, fmt.Errorf("section %s, at %#x, is outside the memory that is modelled", s.name, s.addr)
			}
			addr, data = addr+uint32(copied), data[copied:]
		}
	}
	// The flash image's header and its first segment's, which no ELF has, come before the constants.
	const headers, magic = 24 + 8, 0xe9
	if header := m.at(img.symbols.addresses["_rodata_reserved_start"] - headers); header != nil {
		clear(header[:headers])
		header[0] = magic
	}
	m.installROM()
	m.watchForResets()
	m.watchForSleep()
	return m, nil
}
