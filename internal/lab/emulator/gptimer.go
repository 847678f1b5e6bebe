package emulator

// Offsets in a general-purpose timer.
const (
	timerConfig    = 0x00
	timerLow       = 0x04
	timerHigh      = 0x08
	timerCapture   = 0x0c
	timerAlarmLow  = 0x10
	timerAlarmHigh = 0x14
	timerLoadLow   = 0x18
	timerLoadHigh  = 0x1c
	timerLoad      = 0x20
	timerSize      = 0x24

	timerUsesCrystal = 1 << 9
	timerAlarmOn     = 1 << 10
	timerReloads     = 1 << 29
	timerCountsUp    = 1 << 30
	timerRuns        = 1 << 31
)

type gpTimer struct {
	counter
	machine *Machine
	regs    []uint32
	// isSecond says that it is the second that the driver hands out.
	isSecond bool
	// setInPast says that the counter had reached the alarm when that was set.
	setInPast bool
	// heldUntil is when its interrupt reaches the CPU.
	heldUntil cycle

	firstStart cycle
	alarms     int
}

func (t *gpTimer) alarm() uint64 { return join(t.regs[timerAlarmHigh/4], t.regs[timerAlarmLow/4]) }

func (t *gpTimer) alarmTime() cycle {
	if t.regs[timerConfig/4]&timerAlarmOn == 0 || t.setInPast && t.machine.Quirks.DropPastAlarms {
		return never
	}
	return t.reaches(t.alarm())
}

func (t *gpTimer) fire(now cycle) {
	m := t.machine
	t.alarms++
	t.regs[timerConfig/4] &^= timerAlarmOn
	if t.regs[timerConfig/4]&timerReloads != 0 {
		t.reload(now)
	}
	if t.isSecond {
		t.heldUntil = now + cyclesIn(m.Quirks.SecondTimerLag)
	}
	for _, c := range m.cores {
		if m.OnAlarm != nil {
			m.OnAlarm(c.PC)
		}
	}
}

func (t *gpTimer) reload(now cycle) {
	t.load(now, join(t.regs[timerLoadHigh/4], t.regs[timerLoadLow/4]))
}

func (t *gpTimer) write(now cycle, offset uint32) {
	switch offset {
	case timerConfig, timerAlarmLow, timerAlarmHigh:
		t.setClock(now)
		t.setInPast = t.value(now) >= t.alarm()
	case timerCapture:
		value := t.value(now)
		t.regs[timerLow/4], t.regs[timerHigh/4], t.regs[timerCapture/4] = uint32(value), uint32(value>>32), 0
	case timerLoad:
		t.reload(now)
	}
}

// setClock follows a change of the timer's settings, or of the APB clock.
func (t *gpTimer) setClock(now cycle) {
	config := t.regs[timerConfig/4]
	if config&timerRuns == 0 {
		t.setStep(now, 0)
		return
	}
	if config&timerCountsUp == 0 {
		t.machine.failf("a general-purpose timer that counts down is not modelled")
	}
	divider := cycle((config>>13-1)&0xffff + 1) // 0 stands for 65536
	if config&timerUsesCrystal != 0 {
		t.setStep(now, divider*cyclesPerCrystalTick)
	} else {
		t.setStep(now, divider*t.machine.system.apbTick)
	}
	if t.firstStart == 0 {
		t.firstStart = now
	}
}
