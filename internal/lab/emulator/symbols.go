package emulator

import (
	"debug/elf"
	"fmt"
)

type symbolTable struct {
	addresses map[string]uint32
	all       []elf.Symbol
}

func readSymbols(file *elf.File) (*symbolTable, error) {
	all, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	table := &symbolTable{addresses: map[string]uint32{}, all: all}
	for _, symbol := range all {
		if symbol.Section != elf.SHN_UNDEF {
			table.addresses[symbol.Name] = uint32(symbol.Value)
		}
	}
	return table, nil
}

// describe names the function that an address is in. One in assembly may have no size, and no type.
func (t *symbolTable) describe(addr uint32) string {
	var nearest elf.Symbol
	for _, symbol := range t.all {
		kind, offset := elf.ST_TYPE(symbol.Info), uint64(addr)-symbol.Value
		switch {
		case inROM(addr) && offset == 0: // an entry of a jump table
			return symbol.Name
		case inROM(addr):
		case kind == elf.STT_FUNC && offset < symbol.Size:
			return fmt.Sprintf("%s+%#x", symbol.Name, offset)
		case symbol.Section == elf.SHN_ABS || symbol.Value > uint64(addr) || symbol.Value < nearest.Value:
		case kind == elf.STT_FUNC, kind == elf.STT_NOTYPE && elf.ST_BIND(symbol.Info) == elf.STB_GLOBAL && symbol.Value > nearest.Value:
			nearest = symbol
		}
	}
	if offset := uint64(addr) - nearest.Value; nearest.Size == 0 && offset < longestAssembly {
		return fmt.Sprintf("%s+%#x", nearest.Name, offset)
	}
	return fmt.Sprintf("%#x", addr)
}

const longestAssembly = 0x1000
