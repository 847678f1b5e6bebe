package emulator

// Offsets in the RTC's control registers that the chips share.
const (
	rtcAlarmLow     = 0x04
	rtcAlarmHigh    = 0x08
	rtcCapture      = 0x0c
	rtcTimeLow      = 0x10
	rtcTimeHigh     = 0x14
	rtcState        = 0x18
	rtcWaits        = 0x1c
	rtcWakeSources  = 0x3c
	rtcIntRaw       = 0x44
	rtcIntClear     = 0x4c
	rtcRejectConfig = 0x68

	rtcAlarmOn           = 1 << 16
	rtcCaptures          = 1 << 31
	rtcSleeps            = 1 << 31
	rtcRejectsLightSleep = 1 << 30
	rtcPowersDigitalDown = 1 << 31
	rtcHasWoken          = 1 << 0
	rtcHasRejected       = 1 << 1

	rtcWakeSourcesShift   = 15
	rtcRejectSourcesShift = 12
)

// rtcOffsets are those that differ between the chips.
type rtcOffsets struct{ clockConfig, digitalPower, wakeCause uint32 }

// Sources of a wake-up.
const (
	wakeByGPIO  = 1 << 2
	wakeByTimer = 1 << 3
)

// rtcControl has the counter that runs through a sleep, and the registers that start and end one.
type rtcControl struct {
	plain
	machine *Machine
	regs    []uint32
	counter slowCounter
	// shown says that the firmware has asked for a light sleep.
	shown bool
}

func (*rtcControl) raisesNoInterrupt() {}

func (r *rtcControl) reset(m *Machine) {
	*r = rtcControl{machine: m, regs: m.memory.block(rtcBase), counter: slowCounter{period: slowPeriod(slowOscillator)}}
}

func (r *rtcControl) write(offset uint32, regs []uint32) {
	m := r.machine
	// Not m.now(), which would move the other devices' time on.
	now := max(m.time, m.core.time())
	switch value := regs[offset/4]; {
	case offset == rtcCapture && value&rtcCaptures != 0:
		count := r.capture(now)
		regs[rtcTimeLow/4], regs[rtcTimeHigh/4], regs[offset/4] = uint32(count), uint32(count>>32), value&^rtcCaptures
	case offset == rtcIntClear:
		regs[rtcIntRaw/4] &^= value
		regs[offset/4] = 0
	case offset == m.chip.rtc.clockConfig:
		r.setClock(now, 0)
	case offset == rtcState && value&rtcSleeps != 0:
		regs[offset/4] &^= rtcSleeps
		r.requestSleep(now)
	}
}

// capture gives 0 until a sleep needs the count. ESP-IDF's arithmetic on it at a boot and a restart varies in
// length, and would make the slow clock matter to the instruction counts of firmware that never sleeps.
func (r *rtcControl) capture(now cycle) uint64 {
	if !r.shown {
		return 0
	}
	return r.counter.value(now)
}

// setClock runs the counter from the source that the firmware has chosen.
func (r *rtcControl) setClock(now cycle, drift float64) {
	source := [4]uint32{slowOscillator, watchCrystal, dividedFastOscillator}[r.regs[r.machine.chip.rtc.clockConfig/4]>>30]
	r.counter.setPeriod(now, slowPeriod(source)/(1+drift))
}

func (r *rtcControl) requestSleep(now cycle) {
	m, reject := r.machine, r.regs[rtcRejectConfig/4]
	switch {
	case r.regs[m.chip.rtc.digitalPower/4]&rtcPowersDigitalDown != 0:
		m.refuseDeepSleep()
	case reject&rtcRejectsLightSleep != 0 && reject>>rtcRejectSourcesShift&wakeByTimer != 0 && r.alarmTime() <= now:
		r.regs[rtcIntRaw/4] |= rtcHasRejected
	default:
		m.fallAsleep()
	}
}

func (r *rtcControl) wakesBy(source uint32) bool {
	return r.regs[rtcWakeSources/4]>>rtcWakeSourcesShift&source != 0
}

func (r *rtcControl) alarmTime() cycle {
	high := r.regs[rtcAlarmHigh/4]
	if high&rtcAlarmOn == 0 || !r.wakesBy(wakeByTimer) {
		return never
	}
	return r.counter.reaches(join(high&0xffff, r.regs[rtcAlarmLow/4]))
}

// clocksReady is when the waits for the fast oscillator, the crystal and the PLL are over, one after another.
func (r *rtcControl) clocksReady(woken cycle) cycle {
	waits := r.regs[rtcWaits/4]
	periods := waits>>6&0xff + waits>>14&0x3ff + waits>>24
	return woken + cycle(float64(periods)*r.counter.period)
}

func (r *rtcControl) reportWakeUp(cause uint32) {
	r.regs[r.machine.chip.rtc.wakeCause/4] = cause
	r.regs[rtcIntRaw/4] |= rtcHasWoken
}
