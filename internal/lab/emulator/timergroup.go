package emulator

// Offsets in a timer group, after its timers and its watchdog.
const (
	calibration      = 0x68
	calibrationValue = 0x6c
	groupIntEnable   = 0x70
	groupIntRaw      = 0x74
	groupIntStatus   = 0x78
	groupIntClear    = 0x7c
)

// A timerGroup has general-purpose timers, a watchdog, and the circuit that measures the slow clocks.
type timerGroup struct {
	machine  *Machine
	index    int
	regs     []uint32
	timers   []gpTimer
	watchdog watchdog
	// raw has an interrupt for each timer, and then the watchdog's.
	raw    uint32
	barked bool
}

func (g *timerGroup) reset(m *Machine, index int) {
	*g = timerGroup{machine: m, index: index, regs: m.memory.block(m.chip.groups[index].base)}
	g.regs[watchdogProtect/4] = watchdogKey
	for i := range m.chip.timersPerGroup {
		g.timers = append(g.timers, gpTimer{machine: m, regs: g.regs[i*timerSize/4:], isSecond: index*m.chip.timersPerGroup+i == 1})
	}
}

func (g *timerGroup) status() uint32 {
	status := g.raw & g.regs[groupIntEnable/4]
	for i := range g.timers {
		if g.machine.now() < g.timers[i].heldUntil {
			status &^= 1 << i
		}
	}
	return status
}

func (g *timerGroup) advance(now cycle) cycle {
	for g.watchdog.expiry() <= now {
		switch g.watchdog.expire() {
		case stageDoesNothing:
		case stageInterrupts:
			g.raw, g.barked = g.raw|1<<len(g.timers), true
		default:
			g.machine.reset("timer group %d's watchdog", g.index)
		}
	}
	next := g.watchdog.expiry()
	for i := range g.timers {
		timer := &g.timers[i]
		if timer.alarmTime() <= now {
			g.raw |= 1 << i
			timer.fire(now)
		}
		if next = min(next, timer.alarmTime()); timer.heldUntil > now {
			next = min(next, timer.heldUntil)
		}
	}
	return next
}

func (g *timerGroup) read(offset uint32, regs []uint32) uint32 {
	const calibrationDone = 1 << 15
	if timer := int(offset / timerSize); timer < len(g.timers) {
		return g.timers[timer].read(g.machine.now(), offset%timerSize)
	}
	switch offset {
	case groupIntRaw:
		return g.raw
	case groupIntStatus:
		return g.status()
	case calibration:
		return regs[offset/4] | calibrationDone
	case calibrationValue:
		source, periods := regs[calibration/4]>>13&3, regs[calibration/4]>>16&0x7fff
		return crystalTicksIn(source, periods) << 7
	}
	return regs[offset/4]
}

func (g *timerGroup) write(offset uint32, regs []uint32) {
	switch now := g.machine.now(); {
	case int(offset/timerSize) < len(g.timers):
		g.timers[offset/timerSize].write(now, offset%timerSize)
	case offset >= watchdogConfig && offset <= watchdogFeed:
		g.watchdog.write(now, offset, regs, g.machine.Quirks)
		g.setClocks()
	case offset == groupIntClear:
		g.raw &^= regs[offset/4]
		regs[offset/4] = 0
	}
}

// setClocks follows a change of the watchdog's settings, or of the APB clock.
func (g *timerGroup) setClocks() {
	now := g.machine.now()
	g.watchdog.setClock(now, g.machine.system.apbTick)
	for i := range g.timers {
		g.timers[i].setClock(now)
	}
}
