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

func (t *symbolTable) describe(addr uint32) string {
	for _, symbol := range t.all {
		offset := uint64(addr) - symbol.Value
		within := elf.ST_TYPE(symbol.Info) == elf.STT_FUNC && offset < symbol.Size
		if inROM(addr) {
			within = offset == 0 // these are entries of a jump table
		}
		if within {
			return fmt.Sprintf("%s+%#x", symbol.Name, offset)
		}
	}
	// A function in assembly may have no size.
	var nearest elf.Symbol
	for _, symbol := range t.all {
		if elf.ST_TYPE(symbol.Info) == elf.STT_FUNC && symbol.Value <= uint64(addr) && symbol.Value > nearest.Value {
			nearest = symbol
		}
	}
	if nearest.Name != "" && nearest.Size == 0 && !inROM(addr) {
		return fmt.Sprintf("%s+%#x", nearest.Name, uint64(addr)-nearest.Value)
	}
	return fmt.Sprintf("%#x", addr)
}
