package emulator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator/rv32"
)

// Machine code, with t0 and t1 as its only registers.
const (
	wfi              = 0x10500073
	jumpBack         = 0xffdff06f // j .-4
	jumpToT0         = 0x00028067 // jr t0
	loadAtT0         = 0x0002a303 // lw t1, 0(t0)
	vectorsAtT0      = 0x30529073 // csrw mtvec, t0
	enableInterrupts = 0x30046073 // csrsi mstatus, 8
	readCycles       = 0x7e202373 // csrr t1, 0x7e2
	t0, t1           = 5, 6
)

const (
	iramStart, dramStart              = 0x40380000, 0x3fc80000
	timerInterrupt, watchdogInterrupt = 1, 2

	vectors    = iramStart + 0x100
	group0     = timerGroup0Base
	group1     = timerGroup0Base + 0x1000
	everyMicro = timerRuns | timerCountsUp | 80<<13
	µs         = time.Microsecond
)

func chipRunning(code ...uint32) *Machine {
	m := newMachine(esp32c3, &symbolTable{}, defaultLayout().erasedFlash(), iramStart)
	*m.mmuEntry(dromStart) = 1
	for i, word := range code {
		m.SetWord(iramStart+4*uint32(i), word)
	}
	return m
}

func registers(m *Machine) *[32]uint32 { return &m.core.processor.(*riscvCore).X }

func idleChip() *Machine { return chipRunning(wfi, jumpBack) }

// interruptibleChip idles, and every handler idles too, with interrupts enabled.
func interruptibleChip() (m *Machine, taken *[]string) {
	m, taken = chipRunning(vectorsAtT0, enableInterrupts, wfi, jumpBack), new([]string)
	registers(m)[t0] = vectors
	for line := range uint32(32) {
		m.Probe(vectors+4*line, func() {
			*taken = append(*taken, fmt.Sprintf("line %d at %v", line, m.Now().Truncate(µs)))
			// As ESP-IDF's entry code does.
			m.SetWord(interruptBase+lineThreshold, m.Word(interruptBase+linePriority+4*line)+1)
			m.core.PC = iramStart + 4
		})
	}
	return m, taken
}

func route(m *Machine, source, line, priority uint32) {
	m.SetWord(interruptBase+4*source, line)
	m.SetWord(interruptBase+linePriority+4*line, priority)
	m.SetWord(interruptBase+lineEnable, m.Word(interruptBase+lineEnable)|1<<line)
}

func setAlarm(m *Machine, group, count uint32) {
	m.SetWord(group+groupIntEnable, timerInterrupt)
	m.SetWord(group+timerAlarmLow, count)
	m.SetWord(group+timerConfig, everyMicro|timerAlarmOn)
}

func count(m *Machine, group uint32) uint32 {
	m.SetWord(group+timerCapture, 1)
	return m.Word(group + timerLow)
}

func run(t *testing.T, m *Machine, limit time.Duration) {
	t.Helper()
	if err := m.Run(limit); err != nil {
		t.Fatal(err)
	}
}

func TestOnlyAMoreUrgentInterruptNests(t *testing.T) {
	m, taken := interruptibleChip()
	m.Quirks.SecondTimerLag = 7 * µs
	route(m, 32, 5, 2)
	route(m, 53, 6, 2)
	route(m, 34, 7, 3)
	setAlarm(m, group0, 100)
	m.InterruptAfter(150 * cyclesPerMicrosecond)
	setAlarm(m, group1, 200)
	run(t, m, 300*µs)
	if want := []string{"line 5 at 100µs", "line 7 at 207µs"}; !slices.Equal(*taken, want) {
		t.Errorf("got %v, want %v", *taken, want)
	}

	m.SetWord(group0+groupIntClear, timerInterrupt)
	m.SetWord(group1+groupIntClear, timerInterrupt)
	m.SetWord(interruptBase+lineThreshold, 1)
	run(t, m, 400*µs)
	if got := (*taken)[2:]; !slices.Equal(got, []string{"line 6 at 300µs"}) {
		t.Errorf("after the others, got %v, want the software interrupt", got)
	}
}

func TestWhatStopsARun(t *testing.T) {
	for _, c := range []struct {
		code, t0 uint32
		cacheOn  bool
		want     string
	}{
		{loadAtT0, dromStart, true, ""},
		{loadAtT0, dramStart, false, ""},
		{loadAtT0, dromStart, false, "load at 0x3c000000, in flash, while the cache is off"},
		{jumpToT0, iromStart, false, "fetch at 0x42000000, in flash, while the cache is off"},
		{loadAtT0, 0, true, "no memory"},
		{jumpToT0, romStart + 0x40, true, "the ROM function at 0x40000040 is not modelled"},
		{loadAtT0, 0x60013004, true, "I2C0, at 0x60013004, is not modelled"},
		{loadAtT0, dromStart + flashPage, true, "no memory"},
		{0xffffffff, 0, true, "unknown instruction"},
	} {
		m := chipRunning(c.code, wfi, jumpBack)
		registers(m)[t0] = c.t0
		m.setCache(instructionCache, c.cacheOn)
		if err := m.Run(µs); (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestCodeThatHasRunFaultsOnceTheCacheIsOff(t *testing.T) {
	m := chipRunning(jumpToT0)
	registers(m)[t0] = iromStart
	copy(m.at(iromStart), []byte{0x01, 0xa0}) // j .
	run(t, m, µs)
	m.setCache(instructionCache, false)
	if err := m.Run(2 * µs); !strings.Contains(fmt.Sprint(err), "while the cache is off") {
		t.Errorf("got %v", err)
	}
}

func TestStartNearWrap(t *testing.T) {
	m := chipRunning(readCycles, jumpBack)
	m.StartNearWrap(10 * µs)
	run(t, m, 11*µs)
	m.SetWord(systemTimerBase+sysUnitOp, 1<<30)
	clock := join(m.Word(systemTimerBase+sysValueHigh), m.Word(systemTimerBase+sysValueHigh+4)) / 16
	if cycles := registers(m)[t1]; clock != 1<<32+1 || cycles != cyclesPerMicrosecond-2 {
		t.Errorf("the clock is at %#x µs and the cycle counter at %d", clock, cycles)
	}
}

func TestStallLeavesThatManyInstructions(t *testing.T) {
	m := chipRunning(readCycles, jumpBack)
	setAlarm(m, group0, 1000)
	run(t, m, 3*µs)
	m.StallUntilBefore(1000, 17)
	ran, atAlarm := 0, 0
	m.OnInstruction = func(uint32) { ran++ }
	m.OnAlarm = func(uint32) { atAlarm = ran }
	run(t, m, 1001*µs)
	if atAlarm != 17 {
		t.Errorf("the alarm comes after %d instructions", atAlarm)
	}
}

func TestRebootKeepsRAM(t *testing.T) {
	img := &image{chip: esp32c3, entry: iramStart, symbols: &symbolTable{}, sections: []section{{".data", dramStart, []byte{7, 0, 0, 0}}}}
	m, err := img.boot(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	m.SetWord(dramStart, 8)
	m.SetWord(dramStart+4, 9)
	if m, err = m.Reboot(); err != nil || m.Word(dramStart) != 7 || m.Word(dramStart+4) != 9 || registers(m)[rv32.SP] != esp32c3.bootStack {
		t.Errorf("got %d and %d (%v), want the image's 7 and the firmware's 9", m.Word(dramStart), m.Word(dramStart+4), err)
	}
}

func TestSlowDown(t *testing.T) {
	m := chipRunning(readCycles, jumpBack)
	m.SlowDown(4)
	run(t, m, 10*µs)
	if ran := m.core.Retired; ran != 10*cyclesPerMicrosecond/4 {
		t.Errorf("%d instructions ran", ran)
	}
}
