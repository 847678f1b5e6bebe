package emulator

import (
	"bytes"
	"strings"
)

// pointerInto turns an index into the address that C returns for it.
func pointerInto(addr uint32, index int) uint64 {
	if index < 0 {
		return 0
	}
	return uint64(addr + uint32(index))
}

// asciiLower leaves other bytes alone, since C's text need not be UTF-8.
func asciiLower(text string) string {
	lower := []byte(text)
	for i, b := range lower {
		if b >= 'A' && b <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

// span counts the bytes from the start of text that are in a set, or that are not.
func span(text, set string, inSet bool) int {
	count := 0
	for count < len(text) && strings.IndexByte(set, text[count]) >= 0 == inSet {
		count++
	}
	return count
}

func (m *Machine) putText(addr uint32, text string) uint64 { return m.put(addr, []byte(text+"\x00")) }

// stringFunctions are those of <string.h>.
func stringFunctions() map[string]standIn {
	text := func(m *Machine, arg int) string { return m.Text(m.Arg(arg)) }
	move := func(m *Machine) uint64 { return m.put(m.Arg(0), m.get(m.Arg(1), m.Arg(2))) }
	same := func(text string) string { return text }
	compare := func(fold func(string) string, isLimited bool) standIn {
		return func(m *Machine) uint64 {
			most := ^uint32(0)
			if isLimited {
				most = m.Arg(2)
			}
			return uint64(strings.Compare(fold(m.textUpTo(m.Arg(0), most)), fold(m.textUpTo(m.Arg(1), most))))
		}
	}
	search := func(fold func(string) string) standIn {
		return func(m *Machine) uint64 {
			return pointerInto(m.Arg(0), strings.Index(fold(text(m, 0)), fold(text(m, 1))))
		}
	}
	searchByte := func(index func(string, byte) int) standIn {
		return func(m *Machine) uint64 { return pointerInto(m.Arg(0), index(text(m, 0)+"\x00", byte(m.Arg(1)))) }
	}
	// copyWithin is strlcpy() to an offset in the buffer.
	copyWithin := func(m *Machine, offset uint32) uint64 {
		if size := m.Arg(2); offset < size {
			m.putText(m.Arg(0)+offset, m.textUpTo(m.Arg(1), size-offset-1))
		}
		return uint64(offset) + uint64(len(text(m, 1)))
	}
	return map[string]standIn{
		"memcpy":  move,
		"memmove": move,
		"memset":  func(m *Machine) uint64 { return m.fill(m.Arg(0), m.Arg(2), m.Arg(1)) },
		"bzero":   func(m *Machine) uint64 { return m.fill(m.Arg(0), m.Arg(1), 0) },
		"memcmp": func(m *Machine) uint64 {
			return uint64(bytes.Compare(m.get(m.Arg(0), m.Arg(2)), m.get(m.Arg(1), m.Arg(2))))
		},
		"memchr": func(m *Machine) uint64 {
			for i := uint32(0); i < m.Arg(2) && m.core.Err == nil; i++ {
				if m.core.Load(m.Arg(0)+i, 1) == m.Arg(1)&0xff {
					return uint64(m.Arg(0) + i)
				}
			}
			return 0
		},
		"memrchr": func(m *Machine) uint64 {
			return pointerInto(m.Arg(0), bytes.LastIndexByte(m.get(m.Arg(0), m.Arg(2)), byte(m.Arg(1))))
		},

		"strlen":      func(m *Machine) uint64 { return uint64(len(text(m, 0))) },
		"strnlen":     func(m *Machine) uint64 { return uint64(len(m.textUpTo(m.Arg(0), m.Arg(1)))) },
		"strcmp":      compare(same, false),
		"strcoll":     compare(same, false),
		"strncmp":     compare(same, true),
		"strcasecmp":  compare(asciiLower, false),
		"strncasecmp": compare(asciiLower, true),
		"strstr":      search(same),
		"strcasestr":  search(asciiLower),
		"strchr":      searchByte(strings.IndexByte),
		"strrchr":     searchByte(strings.LastIndexByte),
		"strspn":      func(m *Machine) uint64 { return uint64(span(text(m, 0), text(m, 1), true)) },
		"strcspn":     func(m *Machine) uint64 { return uint64(span(text(m, 0), text(m, 1), false)) },

		"strcpy":  func(m *Machine) uint64 { return m.putText(m.Arg(0), text(m, 1)) },
		"strcat":  func(m *Machine) uint64 { return m.putText(m.Arg(0), text(m, 0)+text(m, 1)) },
		"strncat": func(m *Machine) uint64 { return m.putText(m.Arg(0), text(m, 0)+m.textUpTo(m.Arg(1), m.Arg(2))) },
		"strlcpy": func(m *Machine) uint64 { return copyWithin(m, 0) },
		"strlcat": func(m *Machine) uint64 { return copyWithin(m, uint32(len(m.textUpTo(m.Arg(0), m.Arg(2))))) },
		"strncpy": func(m *Machine) uint64 {
			source := m.textUpTo(m.Arg(1), m.Arg(2))
			m.fill(m.Arg(0), m.Arg(2), 0)
			return m.put(m.Arg(0), []byte(source))
		},
		"strdup":  func(m *Machine) uint64 { return m.duplicate(text(m, 0)) },
		"strndup": func(m *Machine) uint64 { return m.duplicate(m.textUpTo(m.Arg(0), m.Arg(1))) },

		"strsep": func(m *Machine) uint64 { return m.cutToken(m.Word(m.Arg(0)), text(m, 1), m.Arg(0)) },
		"strtok_r": func(m *Machine) uint64 {
			from, separators := m.Arg(0), text(m, 1)
			if from == 0 {
				from = m.Word(m.Arg(2))
			}
			if from != 0 {
				if from += uint32(span(m.Text(from), separators, true)); m.Text(from) == "" {
					from = 0
				}
			}
			return m.cutToken(from, separators, m.Arg(2))
		},
	}
}

func (m *Machine) fill(addr, size, value uint32) uint64 {
	for i := uint32(0); i < size && m.core.Err == nil; i++ {
		m.core.Store(addr+i, 1, value)
	}
	return uint64(addr)
}

// cutToken ends the token at `from`, and stores where the rest begins.
func (m *Machine) cutToken(from uint32, separators string, rest uint32) uint64 {
	m.SetWord(rest, 0)
	if from == 0 {
		return 0
	}
	if text := m.Text(from); span(text, separators, false) < len(text) {
		end := from + uint32(span(text, separators, false))
		m.putText(end, "")
		m.SetWord(rest, end+1)
	}
	return uint64(from)
}

func (m *Machine) duplicate(text string) uint64 {
	return m.call(func(copied uint32) uint64 {
		if copied == 0 {
			return 0
		}
		return m.putText(copied, text)
	}, m.symbols.addresses["malloc"], uint32(len(text)+1))
}
