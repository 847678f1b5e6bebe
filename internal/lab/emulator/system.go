package emulator

const (
	clockIsPLL = 1 << 10

	cyclesPerCrystalTick = cyclesPerMicrosecond / 40
	cyclesPerFastAPBTick = cyclesPerMicrosecond / 80
)

// systemRegisters have the cross-core interrupts and the choice of clock. The peripherals' APB clock runs at 80 MHz while the CPU is on
// the PLL, and otherwise at the CPU's own rate, which is the crystal's divided.
type systemRegisters struct {
	plain
	machine *Machine
	apbTick cycle
	changes int
}

func (c *systemRegisters) write(offset uint32, regs []uint32) {
	m := c.machine
	if target := int(offset-m.chip.softwareInterrupts) / 4; offset >= m.chip.softwareInterrupts && target < len(m.cores) && regs[offset/4] != 0 {
		m.cores[target].yieldSender = m.core.index
	}
	if offset != m.chip.clockConfig {
		return
	}
	const sourceMask, dividerMask = 3 << 10, 1<<10 - 1
	tick := cycle(regs[offset/4]&dividerMask+1) * cyclesPerCrystalTick
	if regs[offset/4]&sourceMask == clockIsPLL {
		tick = cyclesPerFastAPBTick
	}
	if tick != c.apbTick {
		c.apbTick = tick
		c.changes++
		for i := range m.groups {
			m.groups[i].setClocks()
		}
	}
}
