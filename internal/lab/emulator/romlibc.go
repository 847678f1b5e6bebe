package emulator

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

const spaces = " \t\n\v\f\r"

// libraryFunctions are those of <stdlib.h> and <ctype.h>.
func libraryFunctions() map[string]standIn {
	absolute := func(m *Machine) uint64 { return uint64(max(int32(m.Arg(0)), -int32(m.Arg(0)))) }
	divide := dividing(func(m *Machine) uint64 { return uint64(m.Arg(1)) }, func(m *Machine) uint64 {
		a, b := int32(m.Arg(0)), int32(m.Arg(1))
		return join(uint32(a%b), uint32(a/b))
	})
	decimal := func(m *Machine) uint64 { return m.parseInteger(0, 10, true) }
	format := func(m *Machine, number int64) uint64 {
		if m.Arg(2) < 2 || m.Arg(2) > 36 {
			m.putText(m.Arg(1), "")
			return 0
		}
		return m.putText(m.Arg(1), strconv.FormatInt(number, int(m.Arg(2))))
	}
	convert := func(to func(rune) rune) standIn {
		return func(m *Machine) uint64 {
			if m.Arg(0) > unicode.MaxASCII {
				return uint64(m.Arg(0))
			}
			return uint64(to(rune(m.Arg(0))))
		}
	}
	functions := map[string]standIn{
		"abs": absolute, "labs": absolute, "div": divide, "ldiv": divide, "atoi": decimal, "atol": decimal,
		"strtol":  func(m *Machine) uint64 { return m.parseInteger(m.Arg(1), int(m.Arg(2)), true) },
		"strtoul": func(m *Machine) uint64 { return m.parseInteger(m.Arg(1), int(m.Arg(2)), false) },
		"utoa":    func(m *Machine) uint64 { return format(m, int64(m.Arg(0))) },
		"itoa": func(m *Machine) uint64 {
			if m.Arg(2) == 10 {
				return format(m, int64(int32(m.Arg(0))))
			}
			return format(m, int64(m.Arg(0)))
		},
		"srand": func(m *Machine) uint64 { m.rom.rand.Seed(uint64(m.Arg(0)), 0); return 0 },
		"rand":  func(m *Machine) uint64 { return m.rom.rand.Uint64() >> 33 },
		"qsort": (*Machine).qsort,

		"toupper": convert(unicode.ToUpper),
		"tolower": convert(unicode.ToLower),
		"toascii": func(m *Machine) uint64 { return uint64(m.Arg(0) & unicode.MaxASCII) },
	}
	isAlphanumeric := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	isGraphic := func(r rune) bool { return unicode.IsPrint(r) && r != ' ' }
	for name, holds := range map[string]func(rune) bool{
		"isalnum": isAlphanumeric, "isalpha": unicode.IsLetter, "iscntrl": unicode.IsControl, "isdigit": unicode.IsDigit,
		"islower": unicode.IsLower, "isupper": unicode.IsUpper, "isspace": unicode.IsSpace, "isprint": unicode.IsPrint,
		"isgraph": isGraphic,
		"ispunct": func(r rune) bool { return isGraphic(r) && !isAlphanumeric(r) },
		"isblank": func(r rune) bool { return r == ' ' || r == '\t' },
		"isascii": func(rune) bool { return true },
	} {
		functions[name] = func(m *Machine) uint64 { return oneIf(m.Arg(0) <= unicode.MaxASCII && holds(rune(m.Arg(0)))) }
	}
	return functions
}

func oneIf(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}

// parseInteger is strtol() or strtoul() of the first argument. It does not set errno.
func (m *Machine) parseInteger(endPointer uint32, base int, isSigned bool) uint64 {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyz"
	text := asciiLower(m.Text(m.Arg(0)))
	rest, isNegative := strings.CutPrefix(strings.TrimLeft(text, spaces), "-")
	if !isNegative {
		rest = strings.TrimPrefix(rest, "+")
	}
	if after, isHex := strings.CutPrefix(rest, "0x"); isHex && (base == 0 || base == 16) && span(after, digits[:16], true) > 0 {
		rest, base = after, 16
	} else if base == 0 && strings.HasPrefix(rest, "0") {
		base = 8
	} else if base == 0 {
		base = 10
	}
	count, used := span(rest, digits[:min(max(base, 0), len(digits))], true), 0
	if count > 0 {
		used = len(text) - len(rest) + count
	}
	if endPointer != 0 {
		m.SetWord(endPointer, m.Arg(0)+uint32(used))
	}
	value, _ := strconv.ParseInt(rest[:count], base, 64) // which saturates, and gives 0 for no digits
	if !isSigned && value > math.MaxUint32 {
		return math.MaxUint32
	}
	if isNegative {
		value = -value
	}
	if isSigned {
		value = min(max(value, math.MinInt32), math.MaxInt32)
	}
	return uint64(value)
}

// qsort is an insertion sort, in place, since the comparison is firmware and takes pointers.
func (m *Machine) qsort() uint64 {
	base, size, compare := m.Arg(0), m.Arg(2), m.Arg(3)
	end := base + m.Arg(1)*size
	// sink moves the element at `at` down, and then goes on with the one at `next`.
	var sink func(at, next uint32) uint64
	sink = func(at, next uint32) uint64 {
		if at == base {
			at, next = next, next+size
		}
		if at >= end {
			return 0
		}
		return m.call(func(order uint32) uint64 {
			if int32(order) <= 0 {
				return sink(base, next)
			}
			m.put(at-size, append(m.get(at, size), m.get(at-size, size)...))
			return sink(at-size, next)
		}, compare, at-size, at)
	}
	return sink(base, base+size)
}
