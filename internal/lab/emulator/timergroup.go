package emulator

// Offsets in a timer group.
const (
	timerConfig      = 0x00
	timerLow         = 0x04
	timerHigh        = 0x08
	timerCapture     = 0x0c
	timerAlarmLow    = 0x10
	timerAlarmHigh   = 0x14
	timerLoadLow     = 0x18
	timerLoadHigh    = 0x1c
	timerLoad        = 0x20
	calibration      = 0x68
	calibrationValue = 0x6c
	groupIntEnable   = 0x70
	groupIntRaw      = 0x74
	groupIntStatus   = 0x78
	groupIntClear    = 0x7c

	timerUsesCrystal = 1 << 9
	timerAlarmOn     = 1 << 10
	timerReloads     = 1 << 29
	timerCountsUp    = 1 << 30
	timerRuns        = 1 << 31

	timerInterrupt    = 1 << 0
	watchdogInterrupt = 1 << 1
)

// A timerGroup has a general-purpose timer, a watchdog, and the circuit that measures the slow clocks.
type timerGroup struct {
	machine  *Machine
	index    int
	regs     []uint32
	timer    counter
	watchdog watchdog
	raw      uint32
	// setInPast says that the counter had reached the alarm when that was set.
	setInPast bool
	// heldUntil is when the timer's interrupt reaches the CPU.
	heldUntil cycle

	firstStart cycle
	alarms     int
	barked     bool
}

func (g *timerGroup) status() uint32 {
	status := g.raw & g.regs[groupIntEnable/4]
	if g.machine.now() < g.heldUntil {
		status &^= timerInterrupt
	}
	return status
}

func (g *timerGroup) alarm() uint64 { return join(g.regs[timerAlarmHigh/4], g.regs[timerAlarmLow/4]) }

func (g *timerGroup) alarmTime() cycle {
	if g.regs[timerConfig/4]&timerAlarmOn == 0 || g.setInPast && g.machine.Quirks.DropPastAlarms {
		return never
	}
	return g.timer.reaches(g.alarm())
}

func (g *timerGroup) advance(now cycle) cycle {
	if g.timer.step == 0 && g.watchdog.elapsed.step == 0 {
		return never
	}
	if g.alarmTime() <= now {
		g.fire(now)
	}
	for g.watchdog.expiry() <= now {
		switch g.watchdog.expire() {
		case stageDoesNothing:
		case stageInterrupts:
			g.raw, g.barked = g.raw|watchdogInterrupt, true
		default:
			g.machine.reset("timer group %d's watchdog", g.index)
		}
	}
	next := min(g.alarmTime(), g.watchdog.expiry())
	if g.heldUntil > now {
		return min(next, g.heldUntil)
	}
	return next
}

func (g *timerGroup) fire(now cycle) {
	g.raw |= timerInterrupt
	g.alarms++
	g.regs[timerConfig/4] &^= timerAlarmOn
	if g.regs[timerConfig/4]&timerReloads != 0 {
		g.reload(now)
	}
	if g.index == 1 {
		g.heldUntil = now + cyclesIn(g.machine.Quirks.SecondTimerLag)
	}
	if g.machine.OnAlarm != nil {
		g.machine.OnAlarm(g.machine.cpu.PC)
	}
}

func (g *timerGroup) reload(now cycle) {
	g.timer.load(now, join(g.regs[timerLoadHigh/4], g.regs[timerLoadLow/4]))
}

func (g *timerGroup) read(offset uint32, regs []uint32) uint32 {
	const calibrationDone = 1 << 15
	switch offset {
	case groupIntRaw:
		return g.raw
	case groupIntStatus:
		return g.status()
	case calibration:
		return regs[offset/4] | calibrationDone
	case calibrationValue:
		return crystalTicksMeasured(regs[calibration/4]) << 7
	}
	return regs[offset/4]
}

// crystalTicksMeasured is how many fit in the slow-clock periods that the firmware asked for.
func crystalTicksMeasured(config uint32) uint32 {
	slowHz := [4]uint64{136_000, 17_500_000 / 256, 32_768, 32_768}[config>>13&3]
	return uint32(uint64(config>>16&0x7fff) * 40_000_000 / slowHz)
}

func (g *timerGroup) write(offset uint32, regs []uint32) {
	now := g.machine.now()
	if offset >= watchdogConfig && offset <= watchdogFeed {
		g.watchdog.write(now, offset, regs)
		g.setClocks()
	}
	switch offset {
	case timerConfig, timerAlarmLow, timerAlarmHigh:
		g.setClocks()
		g.setInPast = g.timer.value(now) >= g.alarm()
	case timerCapture:
		value := g.timer.value(now)
		regs[timerLow/4], regs[timerHigh/4], regs[timerCapture/4] = uint32(value), uint32(value>>32), 0
	case timerLoad:
		g.reload(now)
	case groupIntClear:
		g.raw &^= regs[offset/4]
		regs[offset/4] = 0
	}
}

// setClocks follows a change of the timer's or the watchdog's settings, or of the APB clock.
func (g *timerGroup) setClocks() {
	now, apbTick := g.machine.now(), g.machine.clock.apbTick
	g.watchdog.setClock(now, apbTick)

	config := g.regs[timerConfig/4]
	if config&timerRuns == 0 {
		g.timer.setStep(now, 0)
		return
	}
	if config&timerCountsUp == 0 {
		g.machine.failf("the model has no timer that counts down")
	}
	divider := cycle((config>>13-1)&0xffff + 1) // 0 stands for 65536
	if config&timerUsesCrystal != 0 {
		g.timer.setStep(now, divider*cyclesPerCrystalTick)
	} else {
		g.timer.setStep(now, divider*apbTick)
	}
	if g.firstStart == 0 {
		g.firstStart = now
	}
}
