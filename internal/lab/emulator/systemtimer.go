package emulator

// Offsets in the system timer. Where there are several units or alarms, this is the first's.
const (
	sysConfig      = 0x00
	sysUnitOp      = 0x04
	sysLoadHigh    = 0x0c
	sysTargetHigh  = 0x1c
	sysAlarmConfig = 0x34
	sysValueHigh   = 0x40
	sysApplyAlarm  = 0x50
	sysApplyLoad   = 0x5c
	sysIntEnable   = 0x64
	sysIntRaw      = 0x68
	sysIntClear    = 0x6c
	sysIntStatus   = 0x70

	sysUnit0Runs    = 1 << 30
	sysAlarm0Runs   = 1 << 24
	sysValueValid   = 1 << 29
	sysPeriodic     = 1 << 30
	sysPeriodMask   = 1<<26 - 1
	sysCyclesACount = cyclesPerMicrosecond / 16
)

// systemTimer has two 16 MHz counters, for esp_timer and the kernel's tick, and three alarms.
type systemTimer struct {
	machine *Machine
	regs    []uint32
	units   [2]counter
	alarms  [3]systemAlarm
	raw     uint32
}

type systemAlarm struct {
	target, period uint64
	// periodStart is the count from which a periodic alarm's next period runs.
	periodStart uint64
	fired       bool
}

func (t *systemTimer) reset() {
	t.regs[sysConfig/4] = sysUnit0Runs
	t.write(sysConfig, t.regs)
}

func (t *systemTimer) status() uint32 { return t.raw & t.regs[sysIntEnable/4] }

func (t *systemTimer) unitOf(alarm int) *counter { return &t.units[t.regs[sysAlarmConfig/4+alarm]>>31] }

func (t *systemTimer) advance(now cycle) cycle {
	next := never
	for i := range t.alarms {
		if t.regs[sysConfig/4]&(sysAlarm0Runs>>i) == 0 {
			continue
		}
		alarm, unit := &t.alarms[i], t.unitOf(i)
		switch periodic := t.regs[sysAlarmConfig/4+i]&sysPeriodic != 0; {
		case periodic && alarm.period > 0:
			if unit.reaches(alarm.periodStart+alarm.period) <= now {
				t.raw |= 1 << i
				alarm.periodStart += (unit.value(now) - alarm.periodStart) / alarm.period * alarm.period
			}
			next = min(next, unit.reaches(alarm.periodStart+alarm.period))
		case periodic || alarm.fired:
		case unit.reaches(alarm.target) <= now:
			t.raw |= 1 << i
			alarm.fired = true
		default:
			next = min(next, unit.reaches(alarm.target))
		}
	}
	return next
}

func (t *systemTimer) read(offset uint32, regs []uint32) uint32 {
	switch offset {
	case sysIntRaw:
		return t.raw
	case sysIntStatus:
		return t.status()
	}
	return regs[offset/4]
}

func (t *systemTimer) write(offset uint32, regs []uint32) {
	now := t.machine.now()
	switch offset {
	case sysConfig:
		for i := range t.units {
			step := cycle(0)
			if regs[sysConfig/4]&(sysUnit0Runs>>i) != 0 {
				step = sysCyclesACount
			}
			t.units[i].setStep(now, step)
		}
	case sysUnitOp, sysUnitOp + 4:
		unit := (offset - sysUnitOp) / 4
		value := t.units[unit].value(now)
		regs[sysValueHigh/4+2*unit], regs[sysValueHigh/4+2*unit+1] = uint32(value>>32), uint32(value)
		regs[offset/4] = sysValueValid
	case sysApplyLoad, sysApplyLoad + 4:
		unit := (offset - sysApplyLoad) / 4
		t.units[unit].load(now, join(regs[sysLoadHigh/4+2*unit], regs[sysLoadHigh/4+2*unit+1]))
	case sysApplyAlarm, sysApplyAlarm + 4, sysApplyAlarm + 8:
		i := int(offset-sysApplyAlarm) / 4
		t.alarms[i] = systemAlarm{
			target:      join(regs[sysTargetHigh/4+2*i], regs[sysTargetHigh/4+2*i+1]),
			period:      uint64(regs[sysAlarmConfig/4+i] & sysPeriodMask),
			periodStart: t.unitOf(i).value(now),
		}
	case sysIntClear:
		t.raw &^= regs[offset/4]
		regs[offset/4] = 0
	}
}
