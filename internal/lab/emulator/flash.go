package emulator

import "encoding/binary"

const (
	flashPage = 64 << 10 // of the MMU
	// flashSize is the most that 24-bit addresses reach, so that any partition table fits.
	flashSize = 16 << 20
	flashID   = 0x1840c8

	// How long the chip is busy. These are round figures of the usual order for serial NOR flash.
	programCycles = 400 * cyclesPerMicrosecond
	eraseCycles   = 40_000 * cyclesPerMicrosecond
)

// Offsets in the flash's SPI controller, and the commands that it has a bit for.
const (
	spiCommand    = 0x00
	spiAddress    = 0x04
	spiUser       = 0x18
	spiLengths    = 0x1c
	spiOpcode     = 0x20
	spiSendBits   = 0x24
	spiReadBits   = 0x28
	spiReadStatus = 0x2c
	spiData       = 0x58

	spiDataSize    = 64
	spiUserCommand = 1 << 18
	spiUserReads   = 1 << 28
)

// The flash chip's opcodes.
const (
	opWriteStatus  = 0x01
	opProgram      = 0x02
	opRead         = 0x03
	opWriteDisable = 0x04
	opReadStatus   = 0x05
	opWriteEnable  = 0x06
	opEraseSector  = 0x20
	opReadID       = 0x9f
	opEraseBlock   = 0xd8
)

var opcodeOfCommand = map[uint32]uint32{
	1 << 31: opRead, 1 << 30: opWriteEnable, 1 << 29: opWriteDisable, 1 << 28: opReadID, 1 << 27: opReadStatus,
	1 << 26: opWriteStatus, 1 << 25: opProgram, 1 << 24: opEraseSector, 1 << 23: opEraseBlock,
}

// A flashChip is a NOR flash with its SPI controller. A transfer takes no time, but writing does.
type flashChip struct {
	plain
	machine      *Machine
	bytes        []byte
	writeEnabled bool
	busyUntil    cycle
	writes       int
}

func (f *flashChip) write(offset uint32, regs []uint32) {
	if offset != spiCommand || regs[spiCommand] == 0 {
		return
	}
	addr := regs[spiAddress/4] % flashSize
	opcode, length := opcodeOfCommand[regs[spiCommand]], regs[spiAddress/4]>>24
	if regs[spiCommand]&spiUserCommand != 0 {
		opcode, length = regs[spiOpcode/4]&0xff, regs[spiSendBits/4]/8+1
		// On the esp32s3, later ESP-IDFs send the last byte of an erase's address as data.
		if addressBits := regs[spiLengths/4]>>26 + 1; addressBits == 16 {
			addr = (addr<<8 | regs[spiData/4]&0xff) % flashSize
		}
	}
	isRead := regs[spiCommand]&spiUserCommand != 0 && regs[spiUser/4]&spiUserReads != 0
	data := regs[spiData/4:][:spiDataSize/4]
	regs[spiCommand] = 0

	switch opcode {
	case opWriteEnable, opWriteDisable, opWriteStatus:
		f.writeEnabled = opcode == opWriteEnable
	case opReadStatus:
		data[0] = f.status()
		regs[spiReadStatus/4] = data[0]
	case opReadID:
		data[0] = flashID
	case opRead, 0x0b, 0x3b, 0x6b, 0xbb, 0xeb: // on one, two or four wires
		var buffer [spiDataSize]byte
		copy(buffer[:min(spiDataSize, regs[spiReadBits/4]/8+1)], f.bytes[addr:])
		for i := range data {
			data[i] = binary.LittleEndian.Uint32(buffer[4*i:])
		}
	case opProgram:
		f.change(programCycles, addr, min(length, spiDataSize), func(i uint32, old byte) byte { return old & byte(data[i/4]>>(i%4*8)) })
	case opEraseSector:
		f.erase(addr, 4<<10)
	case opEraseBlock:
		f.erase(addr, 64<<10)
	default:
		if isRead { // another status register, or the chip's serial number
			clear(data)
		}
	}
}

func (f *flashChip) status() (status uint32) {
	const busy, writeEnabled = 1, 2
	if f.machine.now() < f.busyUntil {
		status |= busy
	}
	if f.writeEnabled {
		status |= writeEnabled
	}
	return status
}

func (f *flashChip) erase(addr, size uint32) {
	f.change(eraseCycles, addr&^(size-1), size, func(uint32, byte) byte { return 0xff })
}

func (f *flashChip) change(takes cycle, addr, size uint32, value func(index uint32, old byte) byte) {
	if !f.writeEnabled {
		return
	}
	for i := range min(size, flashSize-addr) {
		f.bytes[addr+i] = value(i, f.bytes[addr+i])
	}
	f.writeEnabled, f.busyUntil = false, f.machine.now()+takes
	f.writes++
}

// mmuEntry is the one for an address in either window on the flash.
func (m *Machine) mmuEntry(addr uint32) *uint32 {
	return &m.memory.block(mmuBase)[addr/flashPage%m.chip.mmuEntries]
}

// mappedFlash returns the flash from addr to the end of its page, or nil.
func (m *Machine) mappedFlash(addr uint32) []byte {
	page := *m.mmuEntry(addr)
	if page >= min(m.chip.mmuInvalid, flashSize/flashPage) {
		return nil
	}
	return m.flash.bytes[page*flashPage:][addr%flashPage : flashPage]
}
