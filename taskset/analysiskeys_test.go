package taskset

import (
	"strings"
	"testing"
)

func TestPriorityZeroIsTakenButNotInATable(t *testing.T) {
	if set, err := Parse("t.yaml", []byte("tasks: [{name: a, period: 1s, priority: 0}]"), nil); err != nil || set.Tasks[0].Priority != 0 {
		t.Errorf("got %+v and %v", set, err)
	}
	for name, text := range map[string]string{
		"t.csv":  "name,period,priority\na,1s,0",
		"t.md":   "| name | period | priority |\n|---|---|---|\n| a | 1s | 0 |",
		"t.json": `{"tasks": [{"name": "a", "cycle time": "1s", "priority": 0}]}`,
	} {
		if _, err := Parse(name, []byte(text), nil); err == nil || !strings.Contains(err.Error(), "--priorities") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnIOWaitColumnCountsOnlyIfItHasTimes(t *testing.T) {
	for cell, want := range map[string]struct {
		wait              uint64
		warnings, doubted bool
	}{
		"4ms":           {wait: 4000},
		"yes":           {warnings: true},
		"4ms (typical)": {wait: 4000, warnings: true, doubted: true},
		"3 x 4ms":       {warnings: true, doubted: true},
	} {
		set, err := Parse("t.csv", []byte("name,period,wcet,io_wait\na,1s,1ms,"+cell), nil)
		if err != nil || set.Tasks[0].IOWait != want.wait || (set.Warnings != nil) != want.warnings || (set.Doubts != nil) != want.doubted {
			t.Errorf("%s: got %+v and %v", cell, set, err)
		}
	}
}

func TestTheClockMustBeOneThatTheChipHas(t *testing.T) {
	for settings, want := range map[string]int{"cpu_mhz: 240": 240, "cpu_mhz: 80 MHz": 80, "cpu_mhz: 200": 0, "cpu_mhz: 240\ntarget: esp32c3": 0} {
		set, err := Parse("t.yaml", []byte(settings+"\ntasks: [{name: a, period: 1s}]"), nil)
		if want == 0 && (err == nil || !strings.Contains(err.Error(), "use one of 80, 160")) || want != 0 && (err != nil || set.Settings.CPUMHz != want) {
			t.Errorf("%s: got %+v and %v", settings, set, err)
		}
	}
}
