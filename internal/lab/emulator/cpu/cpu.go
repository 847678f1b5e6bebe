// Package cpu has what the instruction-set interpreters share: memory access, hooks, and the cache
// of decoded instructions.
package cpu

import "encoding/binary"

// A Bus serves every access that is not to the CPU's RAM. Sizes are 1, 2 or 4 bytes.
type Bus interface {
	Fetch(addr uint32) byte
	Load(addr, size uint32) uint32
	Store(addr, size, value uint32)
}

// State is the part of a CPU that does not depend on its instruction set.
type State struct {
	PC uint32
	// Retired counts instructions.
	Retired uint64
	// Limit is the value of Retired at which the current Run ends.
	Limit uint64
	// Waiting is set by the instruction that waits for an interrupt.
	Waiting bool
	// Repeat is set by a hook that has not finished, and must run again in place of its instruction.
	Repeat bool
	// Err is why the CPU has stopped for good.
	Err error

	Bus Bus
	// RAM at RAMBase is reached without the bus.
	RAM     []byte
	RAMBase uint32
	// Cycles gives the value of the cycle counter.
	Cycles func() uint32
	// OnReturn, if set, is called at every return from an interrupt.
	OnReturn func()
}

// Shared gives the State of a CPU that embeds it.
func (s *State) Shared() *State { return s }

// Pause ends Run after the current instruction.
func (s *State) Pause() { s.Limit = 0 }

// Fail stops the CPU for good. The first failure is the one kept.
func (s *State) Fail(err error) {
	if s.Err == nil {
		s.Err = err
	}
	s.Pause()
}

// Load reads memory as a load instruction does.
func (s *State) Load(addr, size uint32) uint32 {
	if offset := uint64(addr - s.RAMBase); offset+4 <= uint64(len(s.RAM)) {
		return binary.LittleEndian.Uint32(s.RAM[offset:]) & (^uint32(0) >> (32 - 8*size))
	}
	return s.Bus.Load(addr, size)
}

// Store writes memory as a store instruction does.
func (s *State) Store(addr, size, value uint32) {
	offset := uint64(addr - s.RAMBase)
	switch {
	case offset+4 > uint64(len(s.RAM)):
		s.Bus.Store(addr, size, value)
	case size == 4:
		binary.LittleEndian.PutUint32(s.RAM[offset:], value)
	case size == 2:
		binary.LittleEndian.PutUint16(s.RAM[offset:], uint16(value))
	default:
		s.RAM[offset] = byte(value)
	}
}

// Fetch reads that many bytes of code, as a little-endian number.
func (s *State) Fetch(addr, size uint32) uint32 {
	var word uint32
	for i := range size {
		word |= uint32(s.Bus.Fetch(addr+i)) << (8 * i)
	}
	return word
}

// OneIf turns a condition into a register's value.
func OneIf(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
