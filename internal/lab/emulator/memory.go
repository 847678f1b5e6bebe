package emulator

import (
	"encoding/binary"
)

// The esp32c3's address map, from ESP-IDF's soc/soc.h.
const (
	dromStart    = 0x3c000000
	dramStart    = 0x3fc80000
	romDataStart = 0x3ff00000
	romStart     = 0x40000000
	iramStart    = 0x40380000
	iromStart    = 0x42000000
	rtcStart     = 0x50000000
	devicesStart = 0x60000000

	flashWindow = 0x400000
	sramSize    = 0x60000
	romDataSize = 0x20000
	romSize     = 0x60000
	rtcSize     = 0x2000
	devicesSize = 0xd1000

	bootStackTop = 0x3fcde710
)

type memory struct {
	sram, drom, irom, romData, rtc []byte
	// registers are plain memory, but for those that a device has claimed.
	registers []uint32
	devices   [devicesSize >> 12]device
	cacheOff  bool
}

// A device is given the offset of a register in its 4 KiB block, and that block's plain memory,
// which already holds what is being written.
type device interface {
	read(offset uint32, regs []uint32) uint32
	write(offset uint32, regs []uint32)
}

func newMemory() memory {
	return memory{
		sram: make([]byte, sramSize), drom: make([]byte, flashWindow), irom: make([]byte, flashWindow),
		romData: make([]byte, romDataSize), rtc: make([]byte, rtcSize), registers: make([]uint32, devicesSize/4),
	}
}

func inROM(addr uint32) bool { return addr-romStart < romSize }

func inFlash(addr uint32) bool { return addr-dromStart < flashWindow || addr-iromStart < flashWindow }

// at returns the memory from addr to the end of its region, or nil.
func (mem *memory) at(addr uint32) []byte {
	for _, region := range [...]struct {
		start uint32
		bytes []byte
	}{
		{dromStart, mem.drom}, {dramStart, mem.sram}, {iramStart, mem.sram}, {iromStart, mem.irom},
		{romDataStart, mem.romData}, {rtcStart, mem.rtc},
	} {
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

func (m *Machine) setCache(on bool) {
	m.memory.cacheOff = !on
	if !on {
		m.cpu.Forget(iromStart, iromStart+flashWindow)
	}
}

type bus struct{ *Machine }

// bytes fails the run, and returns scratch memory, for an access that the chip would not serve.
func (b bus) bytes(access string, addr, size uint32) []byte {
	memory := b.memory.at(addr)
	switch {
	case uint32(len(memory)) < size:
		b.failf("%s at %#x, where there is no memory", access, addr)
	case b.memory.cacheOff && inFlash(addr):
		b.failf("%s at %#x, in flash, while the cache is off", access, addr)
	default:
		return memory[:size]
	}
	return make([]byte, size)
}

func (b bus) Fetch(addr uint32) uint16 {
	if inROM(addr) {
		b.failf("no stand-in for this ROM function")
	}
	return binary.LittleEndian.Uint16(b.bytes("fetch", addr, 2))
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
	if device != nil {
		b.advanceDevices()
	}
	regs[offset/4] = regs[offset/4]&^(maskOf(size)<<shift) | value&maskOf(size)<<shift
	if device != nil {
		device.write(offset, regs)
		b.cpu.Pause() // an interrupt or an alarm may have changed
	}
}

func maskOf(size uint32) uint32 { return ^uint32(0) >> (32 - 8*size) }
