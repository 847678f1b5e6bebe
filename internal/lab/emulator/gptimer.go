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

	timerResetsDivider = 1 << 12
	timerIsCapturing   = 1 << 31
	timerMask          = 1<<54 - 1
)

type gpTimer struct {
	counter
	machine *Machine
	regs    []uint32
	// isSecond says that it is the second that the driver hands out.
	isSecond bool
	// due is the count at which the alarm fires. Like the counter's own, it goes on past the wrap.
	due uint64
	// setInPast says that the counter had reached the alarm when that was set.
	setInPast bool
	// capturedAt is when the count that has been asked for can be read.
	capturedAt cycle
	// heldUntil is when its interrupt reaches the CPU.
	heldUntil cycle

	firstStart cycle
	alarms     int
}

// compare follows a change of the alarm or the counter. The chip takes an alarm that is more than half of
// the counter's range ahead to be behind, and fires it at once.
func (t *gpTimer) compare(now cycle) {
	alarm, value := join(t.regs[timerAlarmHigh/4], t.regs[timerAlarmLow/4])&timerMask, t.value(now)
	ahead := (alarm - value) & timerMask
	if ahead > (timerMask+1)/2 {
		ahead = 0
	}
	t.due, t.setInPast = value+ahead, ahead == 0 && alarm <= value&timerMask
}

func (t *gpTimer) alarmTime() cycle {
	if t.regs[timerConfig/4]&timerAlarmOn == 0 || t.setInPast && t.machine.Quirks.DropPastAlarms {
		return never
	}
	return t.reaches(t.due)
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
	t.load(now, join(t.regs[timerLoadHigh/4], t.regs[timerLoadLow/4])&timerMask)
	t.compare(now)
}

func (t *gpTimer) read(now cycle, offset uint32) uint32 {
	if t.regs[timerCapture/4] != 0 && now >= t.capturedAt {
		value := t.value(t.capturedAt) & timerMask
		t.regs[timerLow/4], t.regs[timerHigh/4], t.regs[timerCapture/4] = uint32(value), uint32(value>>32), 0
	}
	return t.regs[offset/4]
}

func (t *gpTimer) write(now cycle, offset uint32) {
	switch offset {
	case timerConfig, timerAlarmLow, timerAlarmHigh:
		t.regs[timerConfig/4] &^= timerResetsDivider
		t.setClock(now)
		t.compare(now)
	case timerCapture:
		t.regs[timerCapture/4], t.capturedAt = timerIsCapturing, now
		if t.machine.Quirks.SlowCaptures && t.step != 0 && t.machine.random.Uint64()%2 == 0 {
			t.capturedAt = t.reaches(t.value(now) + 1)
		}
		t.read(now, offset)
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
	divider := cycle(max(2, (config>>13-1)&0xffff+1)) // 0 stands for 65536, and 1 for 2
	if config&timerUsesCrystal != 0 {
		t.setStep(now, divider*cyclesPerCrystalTick)
	} else {
		t.setStep(now, divider*t.machine.system.apbTick)
	}
	if t.firstStart == 0 {
		t.firstStart = now
	}
}
