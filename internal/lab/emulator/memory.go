package emulator

import (
	"encoding/binary"
)

// The part of the address map that the chips share.
const (
	dromStart    = 0x3c000000
	romDataStart = 0x3ff00000
	romStart     = 0x40000000
	iromStart    = 0x42000000
	devicesStart = 0x60000000

	flashWindow = 0x2000000
	romDataSize = 0x20000
	romSize     = 0x60000
	rtcSize     = 0x2000
	devicesSize = 0xd1000
)

type region struct {
	start uint32
	bytes []byte
}

type memory struct {
	sram    []byte
	regions []region
	// registers are plain memory, but for those that a device has claimed.
	registers []uint32
	devices   [devicesSize >> 12]device
	// cachesOff has a bit for each cache that is.
	cachesOff uint32
}

// A device is given the offset of a register in its 4 KiB block, and that block's plain memory,
// which already holds what is being written.
type device interface {
	read(offset uint32, regs []uint32) uint32
	write(offset uint32, regs []uint32)
}

// A quietDevice is written to without ending the core's slice, so it has no say in how two cores interleave.
type quietDevice interface{ raisesNoInterrupt() }

func newMemory(chip *chipModel) memory {
	mem := memory{sram: make([]byte, chip.sramSize), registers: make([]uint32, devicesSize/4)}
	mem.regions = []region{{chip.dramStart, mem.sram}, {chip.iramStart, mem.sram}, {romDataStart, make([]byte, romDataSize)}}
	for _, start := range chip.rtcStarts {
		mem.regions = append(mem.regions, region{start, make([]byte, rtcSize)})
	}
	return mem
}

func inROM(addr uint32) bool { return addr-romStart < romSize }

func inFlash(addr uint32) bool { return addr-dromStart < flashWindow || addr-iromStart < flashWindow }

// at returns the memory from addr to the end of its region, or of its page of flash, or nil.
func (m *Machine) at(addr uint32) []byte {
	if inFlash(addr) {
		return m.mappedFlash(addr)
	}
	for _, region := range m.memory.regions {
		if offset := addr - region.start; offset < uint32(len(region.bytes)) {
			return region.bytes[offset:]
		}
	}
	return nil
}

// block returns the plain memory of the registers around addr.
func (mem *memory) block(addr uint32) []uint32 {
	return mem.registers[(addr-devicesStart)>>12<<10:][:1<<10]
}

// The esp32c3 has only the first.
const (
	instructionCache = 1 << iota
	dataCache
)

func (m *Machine) setCache(cache uint32, on bool) {
	if m.memory.cachesOff &^= cache; !on {
		m.memory.cachesOff |= cache
		for _, c := range m.cores {
			c.Forget(iromStart, iromStart+flashWindow)
		}
	}
}

type bus struct{ *Machine }

// bytes fails the run, and returns scratch memory, for an access that the chip would not serve.
func (b bus) bytes(access string, addr, size uint32) []byte {
	memory := b.at(addr)
	switch {
	case uint32(len(memory)) < size:
		b.failf("%s at %#x, where there is no memory", access, addr)
	case b.memory.cachesOff != 0 && inFlash(addr):
		b.failf("%s at %#x, in flash, while the cache is off", access, addr)
	default:
		return memory[:size]
	}
	return make([]byte, size)
}

// Fetch finds the ROM empty, which is an illegal instruction in both sets.
func (b bus) Fetch(addr uint32) byte {
	if inROM(addr) {
		return 0
	}
	return b.bytes("fetch", addr, 1)[0]
}

func (b bus) Load(addr, size uint32) uint32 {
	if addr-devicesStart >= devicesSize {
		var word [4]byte
		copy(word[:], b.bytes("load", addr, size))
		return binary.LittleEndian.Uint32(word[:])
	}
	regs, offset := b.memory.block(addr), addr&0xffc
	word := regs[offset/4]
	if device := b.memory.devices[(addr-devicesStart)>>12]; device != nil {
		word = device.read(offset, regs)
	}
	return word >> (addr & 3 * 8) & maskOf(size)
}

func (b bus) Store(addr, size, value uint32) {
	if inFlash(addr) {
		b.failf("store at %#x, in flash", addr)
		return
	}
	if addr-devicesStart >= devicesSize {
		copy(b.bytes("store", addr, size), binary.LittleEndian.AppendUint32(nil, value))
		return
	}
	regs, offset, shift := b.memory.block(addr), addr&0xffc, addr&3*8
	device := b.memory.devices[(addr-devicesStart)>>12]
	_, isQuiet := device.(quietDevice)
	mayInterrupt := device != nil && !isQuiet
	if mayInterrupt {
		b.advanceDevices()
	}
	regs[offset/4] = regs[offset/4]&^(maskOf(size)<<shift) | value&maskOf(size)<<shift
	if device != nil {
		device.write(offset, regs)
	}
	if mayInterrupt {
		b.changed = true
		b.core.Pause() // an interrupt or an alarm may have changed
	}
}

func maskOf(size uint32) uint32 { return ^uint32(0) >> (32 - 8*size) }
