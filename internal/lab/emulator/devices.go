package emulator

const (
	uartBase        = 0x60000000
	flashSPIBase    = 0x60002000
	rtcBase         = 0x60008000
	timerGroup0Base = 0x6001f000
	systemTimerBase = 0x60023000
	systemBase      = 0x600c0000
	interruptBase   = 0x600c2000
	cacheBase       = 0x600c4000
	mmuBase         = 0x600c5000
)

func (m *Machine) attachDevices() {
	attach := func(addr uint32, d device) { m.memory.devices[(addr-devicesStart)>>12] = d }
	for _, names := range []map[uint32]string{unmodelledOnBoth, m.chip.unmodelled} {
		for base, name := range names {
			attach(base, unmodelled{m, name, base})
		}
	}
	attach(uartBase, uart{Machine: m})
	attach(m.chip.usbSerialBase, usbSerial{})
	attach(m.chip.randomNumber, randomSource{Machine: m})
	attach(flashSPIBase, &m.flash)
	m.system.machine = m
	attach(systemBase, &m.system)
	attach(interruptBase, plain{})
	m.rtc.reset(m)
	attach(rtcBase, &m.rtc)

	m.systemTimer.machine, m.systemTimer.regs = m, m.memory.block(systemTimerBase)
	m.systemTimer.reset()
	attach(systemTimerBase, &m.systemTimer)
	m.groups = make([]timerGroup, len(m.chip.groups))
	for i, place := range m.chip.groups {
		m.groups[i].reset(m, i)
		attach(place.base, &m.groups[i])
	}

	for i := range m.chip.mmuEntries {
		m.memory.block(mmuBase)[i] = m.chip.mmuInvalid
	}
	m.SetWord(cacheBase+m.chip.cacheState, m.chip.cacheIdle)
	const analogConfig, pllIsCalibrated = 0x6000e040, 1 << 24
	m.SetWord(analogConfig, pllIsCalibrated)
	// The bootloader leaves the crystal's frequency in MHz, twice, and the CPU on the PLL.
	m.SetWord(m.chip.crystalNote, 40<<16|40)
	m.SetWord(systemBase+m.chip.clockConfig, clockIsPLL)
}

// advanceDevices fires what is due, and notes when the next thing will be.
func (m *Machine) advanceDevices() {
	now := m.now()
	if m.softwareInterruptAt <= now {
		m.softwareInterruptAt = never
		m.softwareInterrupts()[3] = 1
	}
	// The sleep comes first, since its end starts the timers again.
	m.nextEvent = min(m.softwareInterruptAt, m.advanceSleep(now), m.systemTimer.advance(now))
	for i := range m.groups {
		m.nextEvent = min(m.nextEvent, m.groups[i].advance(now))
	}
}

func (m *Machine) softwareInterrupts() []uint32 {
	return m.memory.block(systemBase)[m.chip.softwareInterrupts/4:][:4]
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
	const fifo, interruptEnable, fifoIsEmpty = 0, 0x0c, 1 << 1
	if offset == fifo {
		u.console.WriteByte(byte(regs[0]))
	} else if offset == interruptEnable && regs[offset/4]&fifoIsEmpty != 0 {
		u.failf("the interrupts of UART0, at %#x, are not modelled; write to the console with printf", uartBase)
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

// randomSource is the block of registers that has the random-number generator.
type randomSource struct {
	plain
	*Machine
}

func (r randomSource) read(offset uint32, regs []uint32) uint32 {
	if offset == r.chip.randomNumber&0xfff {
		return uint32(r.random.Uint64())
	}
	return regs[offset/4]
}

// unmodelled stops the run, where plain registers would leave a driver waiting for ever.
type unmodelled struct {
	*Machine
	name string
	base uint32
}

func (u unmodelled) read(offset uint32, regs []uint32) uint32 {
	u.write(offset, regs)
	return 0
}

func (u unmodelled) write(offset uint32, _ []uint32) {
	u.failf("%s, at %#x, is not modelled", u.name, u.base+offset)
}
