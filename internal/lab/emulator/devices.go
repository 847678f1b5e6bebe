package emulator

// Register addresses and bits in this package are from ESP-IDF's soc/*_reg.h for the esp32c3.
const (
	uartBase        = 0x60000000
	flashSPIBase    = 0x60002000
	rtcBase         = 0x60008000
	timerGroup0Base = 0x6001f000
	systemTimerBase = 0x60023000
	usbSerialBase   = 0x60043000
	systemBase      = 0x600c0000
	interruptBase   = 0x600c2000
)

// Interrupt sources are numbered as in soc/interrupts.h.
const firstSystemTimerSource, firstSoftwareSource = 37, 50

// A real esp32c3 has the first two groups. The others, at unused addresses and with the interrupts of
// devices that are not modelled, let benchmarks have the paper's four timers. ESP-IDF never finds them.
var groupPlaces = [...]struct{ base, source uint32 }{{timerGroup0Base, 32}, {0x60020000, 34}, {0x60021000, 44}, {0x60022000, 46}}

func (m *Machine) attachDevices() {
	attach := func(base uint32, d device) { m.memory.devices[(base-devicesStart)>>12] = d }
	attach(uartBase, uart{Machine: m})
	attach(usbSerialBase, usbSerial{})
	attach(flashSPIBase, flashSPI{})
	m.clock.machine = m
	attach(systemBase, &m.clock)
	attach(interruptBase, plain{})
	m.interrupts.regs = m.memory.block(interruptBase)

	m.systemTimer.machine, m.systemTimer.regs = m, m.memory.block(systemTimerBase)
	m.systemTimer.reset()
	attach(systemTimerBase, &m.systemTimer)
	for i := range m.groups {
		base := groupPlaces[i].base
		m.groups[i] = timerGroup{machine: m, index: i, regs: m.memory.block(base)}
		m.groups[i].regs[watchdogProtect/4] = watchdogKey
		attach(base, &m.groups[i])
	}

	// The bootloader leaves the crystal's frequency in MHz, twice, and the CPU on the PLL.
	const crystalNote = rtcBase + 0xb8
	m.cpu.Store(crystalNote, 4, 40<<16|40)
	m.cpu.Store(systemBase+clockConfig, 4, clockIsPLL)
}

// advanceDevices fires what is due, and returns when the next thing will be.
func (m *Machine) advanceDevices() cycle {
	now := m.now()
	if m.softwareInterruptAt <= now {
		m.softwareInterruptAt = never
		m.softwareInterrupts()[3] = 1
	}
	next := min(m.softwareInterruptAt, m.systemTimer.advance(now))
	for i := range m.groups {
		next = min(next, m.groups[i].advance(now))
	}
	return next
}

func (m *Machine) softwareInterrupts() []uint32 { return m.memory.block(systemBase)[0x28/4:][:4] }

// raisedSources has a bit for each interrupt source.
func (m *Machine) raisedSources() uint64 {
	sources := uint64(m.systemTimer.status()) << firstSystemTimerSource
	for i := range m.groups {
		sources |= uint64(m.groups[i].status()) << groupPlaces[i].source
	}
	for i, value := range m.softwareInterrupts() {
		sources |= uint64(value&1) << (firstSoftwareSource + i)
	}
	return sources
}

// plain registers only hold what is written, but writing one may raise or unmask an interrupt.
type plain struct{}

func (plain) read(offset uint32, regs []uint32) uint32 { return regs[offset/4] }
func (plain) write(uint32, []uint32)                   {}

// uart sends at once, so its FIFO is always empty.
type uart struct {
	plain
	*Machine
}

func (u uart) write(offset uint32, regs []uint32) {
	if offset == 0 {
		u.console.WriteByte(byte(regs[0]))
	}
}

// usbSerial is ESP-IDF's second console. It always has room, and drops what it is given.
type usbSerial struct{ plain }

func (usbSerial) read(offset uint32, regs []uint32) uint32 {
	const endpointConfig, hasRoom = 4, 1 << 1
	if offset == endpointConfig {
		return hasRoom
	}
	return regs[offset/4]
}

// flashSPI finishes every command at once, and answers only the one for the chip's ID.
type flashSPI struct{ plain }

func (flashSPI) write(offset uint32, regs []uint32) {
	const (
		command, userOpcode, firstData = 0, 0x20 / 4, 0x58 / 4
		startUser, startReadID         = 1 << 18, 1 << 28
		readID                         = 0x9f
		idOf4MiBChip                   = 0x1640c8
	)
	if offset != command {
		return
	}
	regs[firstData] = 0
	if regs[command]&startReadID != 0 || regs[command]&startUser != 0 && regs[userOpcode]&0xffff == readID {
		regs[firstData] = idOf4MiBChip
	}
	regs[command] = 0
}
