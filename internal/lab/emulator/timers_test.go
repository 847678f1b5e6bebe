package emulator

import (
	"errors"
	"slices"
	"testing"
	"time"
)

func setWords(m *Machine, high, low uint32, value uint64) {
	m.SetWord(high, uint32(value>>32))
	m.SetWord(low, uint32(value))
}

// The cases are those of table 11.2-1 in the ESP32-C3's reference manual.
func TestAnAlarmIsComparedOverHalfOfTheRange(t *testing.T) {
	const half, top = 1 << 53, 1 << 54
	for _, c := range []struct {
		count, alarm     uint64
		atOnce, inAMilli int
	}{
		{5, 5 + 100, 0, 1},
		{5, 5 + half, 0, 0},
		{5, 6 + half, 1, 1},
		{5, ^uint64(0), 1, 1},
		{5, top + 105, 0, 1},
		{top - 50, 50, 0, 1},
		{half + 5, 5, 0, 0},
	} {
		for _, dropPastAlarms := range []bool{false, true} {
			m := idleChip()
			m.Quirks.DropPastAlarms = dropPastAlarms
			setWords(m, group0+timerLoadHigh, group0+timerLoadLow, c.count)
			m.SetWord(group0+timerLoad, 1)
			setWords(m, group0+timerAlarmHigh, group0+timerAlarmLow, c.alarm)
			m.SetWord(group0+timerConfig, everyMicro|timerAlarmOn)
			run(t, m, µs)
			atOnce := m.TimerAlarms()
			if run(t, m, 1000*µs); atOnce != c.atOnce || m.TimerAlarms() != c.inAMilli {
				t.Errorf("%#x: %d alarms at once, and %d in a millisecond", c, atOnce, m.TimerAlarms())
			}
		}
	}
}

func TestSomeSlowCapturesWaitForTheNextCount(t *testing.T) {
	counts := map[uint32]int{}
	for seed := range uint64(20) {
		m := idleChip()
		m.Seed(seed)
		m.Quirks.SlowCaptures = true
		m.SetWord(group0+timerConfig, everyMicro)
		run(t, m, 10*µs+100*time.Nanosecond)
		atOnce := count(m, group0)
		run(t, m, 20*µs)
		isWaiting, later := m.Word(group0+timerCapture) != 0, m.Word(group0+timerLow)
		if counts[later]++; isWaiting || (atOnce == 0) != (later == 11) {
			t.Errorf("with seed %d the count is %d at once, and then %d", seed, atOnce, later)
		}
	}
	if len(counts) != 2 || counts[10] == 0 || counts[11] == 0 {
		t.Errorf("the counts are %v, want some of 10 and some of 11", counts)
	}
}

func TestTheSystemTimersAlarm(t *testing.T) {
	const half, top = 1 << 51, 1 << 52
	for _, c := range []struct {
		count, target    uint64
		atOnce, inAMilli uint32
	}{
		{5000, 4000, 1, 1},
		{5000, 6000, 0, 1},
		{5000, ^uint64(0), 0, 0}, // as esp_timer sets it when it has no timer
		{5000, top + 6000, 0, 1},
		{half + 5000, 4000, 0, 0},
		{top - 500, 500, 0, 1},
	} {
		m := idleChip()
		setWords(m, systemTimerBase+sysLoadHigh, systemTimerBase+sysLoadHigh+4, c.count)
		m.SetWord(systemTimerBase+sysApplyLoad, 1)
		setWords(m, systemTimerBase+sysTargetHigh, systemTimerBase+sysTargetHigh+4, c.target)
		m.SetWord(systemTimerBase+sysApplyAlarm, 1)
		enable := func(alarms uint32) { m.SetWord(systemTimerBase+sysConfig, sysUnit0Runs|alarms) }
		raisedBy := func(limit time.Duration) uint32 { run(t, m, limit); return m.Word(systemTimerBase + sysIntRaw) }

		enable(sysAlarm0Runs)
		atOnce, inAMilli := raisedBy(µs), raisedBy(1000*µs)
		m.SetWord(systemTimerBase+sysIntClear, 1)
		cleared := raisedBy(2000 * µs)
		enable(0)
		enable(sysAlarm0Runs)
		if again := raisedBy(3000 * µs); atOnce != c.atOnce || inAMilli != c.inAMilli || cleared != 0 || again != inAMilli {
			t.Errorf("%#x: raised at once %d, in a millisecond %d, once cleared %d, once enabled again %d", c, atOnce, inAMilli, cleared, again)
		}
	}
}

func TestAWatchdogsTimeoutThatHasPassed(t *testing.T) {
	const ms = time.Millisecond
	for fires, want := range map[bool]time.Duration{true: 8 * ms, false: 25 * ms} {
		m := idleChip()
		m.Quirks.FirePastTimeouts = fires
		m.SetWord(group1+watchdogPrescaler, 40_000<<16) // 500 µs
		m.SetWord(group1+watchdogTimeouts, 100)
		m.SetWord(group1+watchdogConfig, watchdogOn|3<<29)
		run(t, m, 8*ms)
		m.SetWord(group1+watchdogTimeouts, 10)
		err := m.Run(20 * ms)
		if err == nil {
			m.SetWord(group1+watchdogFeed, 1)
			err = m.Run(time.Second)
		}
		if err == nil || m.Now().Truncate(µs) != want {
			t.Errorf("got %v, want a reset at %v", err, want)
		}
	}
}

func TestAlarmInThePast(t *testing.T) {
	for _, c := range []struct {
		drop          bool
		alarm, alarms int
	}{{false, 50, 1}, {true, 50, 0}, {true, 100, 0}, {true, 101, 1}} {
		m := idleChip()
		m.Quirks.DropPastAlarms = c.drop
		m.SetWord(group0+timerConfig, everyMicro)
		run(t, m, 100*µs)
		setAlarm(m, group0, uint32(c.alarm))
		run(t, m, time.Second)
		if m.TimerAlarms() != c.alarms {
			t.Errorf("%+v: %d alarms", c, m.TimerAlarms())
		}
	}
}

func TestOnlyATimerOnAPBSlowsWithTheCPU(t *testing.T) {
	m := idleChip()
	m.SetWord(group0+timerConfig, everyMicro)
	m.SetWord(group1+timerConfig, timerRuns|timerCountsUp|timerUsesCrystal|40<<13)
	run(t, m, 1000*µs)
	const quarterOfCrystal = 3
	m.SetWord(systemBase+esp32c3.clockConfig, quarterOfCrystal)
	run(t, m, 9000*µs)
	if onAPB, onCrystal := count(m, group0), count(m, group1); onAPB != 2000 || onCrystal != 9000 {
		t.Errorf("the counts are %d and %d, want 2000 and 9000", onAPB, onCrystal)
	}
}

func TestWatchdog(t *testing.T) {
	const ms, interruptThenReset = time.Millisecond, 1<<29 | 3<<27
	m, taken := interruptibleChip()
	route(m, 35, 24, 4)
	m.SetWord(group1+groupIntEnable, watchdogInterrupt)
	m.SetWord(group1+watchdogPrescaler, 40_000<<16) // 500 µs
	m.SetWord(group1+watchdogTimeouts, 20)
	m.SetWord(group1+watchdogTimeouts+4, 40)
	m.SetWord(group1+watchdogConfig, watchdogOn|interruptThenReset)

	run(t, m, 9*ms)
	m.SetWord(group1+watchdogFeed, 1)
	m.Halt(100 * ms)
	run(t, m, 115*ms)
	m.SetWord(group1+watchdogProtect, 0)
	m.SetWord(group1+watchdogFeed, 1)
	m.SetWord(group1+watchdogConfig, 0)

	var reset *Reset
	if err := m.Run(time.Second); !errors.As(err, &reset) || m.Now().Truncate(µs) != 139*ms {
		t.Errorf("got %v, want a reset at 139ms", err)
	}
	if want := []string{"line 24 at 119ms"}; !slices.Equal(*taken, want) {
		t.Errorf("got %v, want %v", *taken, want)
	}
}
