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
	sysCountMask    = 1<<52 - 1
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
	enabled     bool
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
		alarm, unit := &t.alarms[i], t.unitOf(i)
		switch periodic := t.regs[sysAlarmConfig/4+i]&sysPeriodic != 0; {
		case !alarm.enabled:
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

// dueAt is the count at which a one-shot alarm fires, which like the counter's own goes on past the wrap.
// Any target ahead is waited for, and so is one that is behind by half of the counter's range.
func dueAt(target, value uint64) uint64 {
	due := value&^sysCountMask | target&sysCountMask
	if due < value && value-due >= sysCountMask/2 {
		due += sysCountMask + 1
	}
	return due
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
		for i := range t.alarms {
			alarm, enabled := &t.alarms[i], regs[sysConfig/4]&(sysAlarm0Runs>>i) != 0
			if enabled && !alarm.enabled {
				alarm.fired = false
			}
			alarm.enabled = enabled
		}
	case sysUnitOp, sysUnitOp + 4:
		unit := (offset - sysUnitOp) / 4
		value := t.units[unit].value(now) & sysCountMask
		regs[sysValueHigh/4+2*unit], regs[sysValueHigh/4+2*unit+1] = uint32(value>>32), uint32(value)
		regs[offset/4] = sysValueValid
	case sysApplyLoad, sysApplyLoad + 4:
		unit := (offset - sysApplyLoad) / 4
		t.units[unit].load(now, join(regs[sysLoadHigh/4+2*unit], regs[sysLoadHigh/4+2*unit+1])&sysCountMask)
	case sysApplyAlarm, sysApplyAlarm + 4, sysApplyAlarm + 8:
		i := int(offset-sysApplyAlarm) / 4
		value := t.unitOf(i).value(now)
		t.alarms[i] = systemAlarm{
			target:      dueAt(join(regs[sysTargetHigh/4+2*i], regs[sysTargetHigh/4+2*i+1]), value),
			period:      uint64(regs[sysAlarmConfig/4+i] & sysPeriodMask),
			periodStart: value,
			enabled:     t.alarms[i].enabled,
		}
	case sysIntClear:
		t.raw &^= regs[offset/4]
		regs[offset/4] = 0
	}
}
