package emulator

const (
	clockConfig = 0x58
	clockIsPLL  = 1 << 10

	cyclesPerCrystalTick = cyclesPerMicrosecond / 40
	cyclesPerFastAPBTick = cyclesPerMicrosecond / 80
)

// clockTree is the system registers. The peripherals' APB clock runs at 80 MHz while the CPU is on
// the PLL, and otherwise at the CPU's own rate, which is the crystal's divided.
type clockTree struct {
	plain
	machine *Machine
	apbTick cycle
	changes int
}

func (c *clockTree) write(offset uint32, regs []uint32) {
	if offset != clockConfig {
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
		for i := range c.machine.groups {
			c.machine.groups[i].setClocks()
		}
	}
}
