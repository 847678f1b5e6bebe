package emulator

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chronosgen/internal/lab/emulator/rv32"
)

func libraryFunctions() map[string]standIn {
	move := func(m *Machine) uint64 { return m.put(m.Arg(0), m.get(m.Arg(1), m.Arg(2))) }
	return map[string]standIn{
		"memcpy":  move,
		"memmove": move,
		"memset":  func(m *Machine) uint64 { return m.put(m.Arg(0), bytes.Repeat([]byte{byte(m.Arg(1))}, int(m.Arg(2)))) },
		"bzero":   func(m *Machine) uint64 { return m.put(m.Arg(0), make([]byte, m.Arg(1))) },
		"memcmp": func(m *Machine) uint64 {
			return uint64(bytes.Compare(m.get(m.Arg(0), m.Arg(2)), m.get(m.Arg(1), m.Arg(2))))
		},
		"memchr": func(m *Machine) uint64 {
			for i := range m.Arg(2) {
				if m.cpu.Load(m.Arg(0)+i, 1) == m.Arg(1)&0xff {
					return uint64(m.Arg(0) + i)
				}
			}
			return 0
		},
		"strlen": func(m *Machine) uint64 { return uint64(len(m.Text(m.Arg(0)))) },
		"strcmp": func(m *Machine) uint64 { return uint64(strings.Compare(m.Text(m.Arg(0)), m.Text(m.Arg(1)))) },
		"strncmp": func(m *Machine) uint64 {
			start := func(text string) string { return text[:min(uint32(len(text)), m.Arg(2))] }
			return uint64(strings.Compare(start(m.Text(m.Arg(0))), start(m.Text(m.Arg(1)))))
		},
		"strcpy": func(m *Machine) uint64 { return m.put(m.Arg(0), []byte(m.Text(m.Arg(1))+"\x00")) },
		"strcat": func(m *Machine) uint64 { return m.put(m.Arg(0), []byte(m.Text(m.Arg(0))+m.Text(m.Arg(1))+"\x00")) },
		"strncpy": func(m *Machine) uint64 {
			padded := make([]byte, m.Arg(2))
			copy(padded, m.Text(m.Arg(1)))
			return m.put(m.Arg(0), padded)
		},
		"itoa": func(m *Machine) uint64 {
			number := int64(m.Arg(0))
			if m.Arg(2) == 10 {
				number = int64(int32(number))
			}
			return m.put(m.Arg(1), []byte(strconv.FormatInt(number, int(m.Arg(2)))+"\x00"))
		},
		"qsort": (*Machine).qsort,
	}
}

func (m *Machine) get(addr, size uint32) []byte {
	if size == 0 {
		return nil
	}
	if addr-devicesStart < devicesSize {
		data := make([]byte, size)
		for i := range data {
			data[i] = byte(m.cpu.Load(addr+uint32(i), 1))
		}
		return data
	}
	return slices.Clone(bus{m}.bytes("load", addr, size))
}

// put returns addr, as the C functions that write memory do.
func (m *Machine) put(addr uint32, data []byte) uint64 {
	for i, b := range data {
		m.cpu.Store(addr+uint32(i), 1, uint32(b))
	}
	return uint64(addr)
}

// Text reads a C string.
func (m *Machine) Text(addr uint32) string {
	var text []byte
	for ; m.cpu.Load(addr, 1) != 0; addr++ {
		text = append(text, byte(m.cpu.Load(addr, 1)))
	}
	return string(text)
}

// qsort is an insertion sort, in place, since the comparison is firmware and takes pointers.
func (m *Machine) qsort() uint64 {
	base, count, size, compare := m.Arg(0), m.Arg(1), m.Arg(2), m.Arg(3)
	for i := uint32(1); i < count; i++ {
		for at := base + i*size; at > base && int32(m.call(compare, at-size, at)) > 0; at -= size {
			left, right := m.get(at-size, size), m.get(at, size)
			m.put(at-size, append(right, left...))
		}
	}
	return 0
}

// call runs a function of the firmware to its end, with no interrupts.
func (m *Machine) call(function uint32, args ...uint32) uint32 {
	const returnMark, patience = romStart, 1_000_000
	registers, pc := m.cpu.X, m.cpu.PC
	copy(m.cpu.X[rv32.A0:], args)
	m.cpu.X[rv32.RA], m.cpu.PC = returnMark, function
	for steps := 0; m.cpu.PC != returnMark && m.cpu.Err == nil; steps++ {
		if m.cpu.Run(1); steps == patience {
			m.failf("a function called from ROM does not return")
		}
	}
	result := m.Arg(0)
	m.cpu.X, m.cpu.PC = registers, pc
	return result
}

var conversion = regexp.MustCompile(`%([-0]?\d*)(l*)z?([a-zX%])`)

func (m *Machine) printf() uint64 {
	const argumentRegisters = 8
	index := 0
	next := func() uint32 {
		if index++; index < argumentRegisters {
			return m.Arg(index)
		}
		return m.Word(m.cpu.X[rv32.SP] + 4*uint32(index-argumentRegisters))
	}
	text := conversion.ReplaceAllStringFunc(m.Text(m.Arg(0)), func(spec string) string {
		parts := conversion.FindStringSubmatch(spec)
		width, verb := "%"+parts[1], parts[3]
		if verb == "%" {
			return verb
		}
		value := uint64(next())
		signed := int64(int32(value))
		if parts[2] == "ll" {
			if index%2 == 1 { // a 64-bit argument starts at an even register
				value = uint64(next())
			}
			value |= uint64(next()) << 32
			signed = int64(value)
		}
		switch verb {
		case "s":
			return fmt.Sprintf(width+"s", m.Text(uint32(value)))
		case "d", "i":
			return fmt.Sprintf(width+"d", signed)
		case "u":
			verb = "d"
		case "p":
			verb = "#x"
		}
		return fmt.Sprintf(width+verb, value)
	})
	m.console.WriteString(text)
	return uint64(len(text))
}
