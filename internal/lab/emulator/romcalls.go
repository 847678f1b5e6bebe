package emulator

import (
	"math/rand/v2"
	"slices"
)

// returnMark is an address in the ROM at which no function starts.
const returnMark = romStart

// romState is what the stand-ins keep between calls.
type romState struct {
	// waiting has the stand-ins that have called the firmware, by their stack pointers.
	waiting map[uint32]func()
	// calledOut says that the stand-in that has just run has done so, and has no result yet.
	calledOut bool
	// hashed has the text of each MD5 sum that is under way, by the address of its context.
	hashed map[uint32][]byte
	rand   rand.PCG
}

// finish runs a stand-in, or the rest of one, and returns to its caller if it is done.
func (m *Machine) finish(fn func() uint64) {
	m.rom.calledOut = false
	if result := fn(); m.core.Err == nil && !m.rom.calledOut && !m.core.Repeat {
		m.core.Return(result)
	}
}

// call makes a stand-in call the firmware, and go on with `then`. The stand-in must return at once. The
// function runs as any other does, so it may be interrupted and may block.
func (m *Machine) call(then func(result uint32) uint64, function uint32, args ...uint32) uint64 {
	stack, entry := m.StackPointer(), m.core.PC
	back := m.ReturnAddress()
	m.core.Call(function, returnMark, args...)
	m.rom.waiting[stack] = func() {
		result := m.Result()
		delete(m.rom.waiting, stack)
		m.core.Call(entry, back) // which is where the stand-in was, but for its arguments
		m.finish(func() uint64 { return then(result) })
	}
	m.rom.calledOut = true
	return 0
}

func (m *Machine) resume() {
	if rest := m.rom.waiting[m.StackPointer()]; rest != nil {
		rest()
	} else {
		m.failf("a jump to the ROM's reset vector")
	}
}

// get reads memory for a stand-in.
func (m *Machine) get(addr, size uint32) []byte {
	if memory := m.at(addr); !inFlash(addr) && size <= uint32(len(memory)) {
		return slices.Clone(memory[:size])
	}
	var data []byte
	for i := uint32(0); i < size && m.core.Err == nil; i++ {
		data = append(data, byte(m.core.Load(addr+i, 1)))
	}
	return data
}

// put returns addr, as the C functions that write memory do.
func (m *Machine) put(addr uint32, data []byte) uint64 {
	for i, b := range data {
		m.core.Store(addr+uint32(i), 1, uint32(b))
	}
	return uint64(addr)
}

// Text reads a C string.
func (m *Machine) Text(addr uint32) string { return m.textUpTo(addr, ^uint32(0)) }

func (m *Machine) textUpTo(addr, most uint32) string {
	var text []byte
	for ; uint32(len(text)) < most && m.core.Load(addr, 1) != 0; addr++ {
		text = append(text, byte(m.core.Load(addr, 1)))
	}
	return string(text)
}
