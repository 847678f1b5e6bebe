package taskset

import (
	"strings"
	"testing"
)

func TestPausedAndMinPeriod(t *testing.T) {
	for _, file := range []string{
		"tasks:\n- {name: a, period: 1s, min_period: 50Hz, paused: true}\n- {name: b, period: 1s, min_period: 20ms, deadline: 1s}",
		"name,period,Min Period (us),paused,deadline\na,1s,20000,TRUE,\nb,1s,20ms,no,1s",
	} {
		set := mustParse(t, "t.txt", file, nil)
		a, b := set.Tasks[0], set.Tasks[1]
		if a.MinPeriod != 20_000 || b.MinPeriod != 20_000 || !a.Paused || b.Paused || a.Deadline != 20_000 || b.Deadline != 1e6 || set.Warnings != nil {
			t.Errorf("%q: got %+v", file, set)
		}
	}
}

func TestAMinPeriodChangesNoPriority(t *testing.T) {
	tasks := mustParse(t, "t.csv", "name,period,min_period\na,1s,1ms\nb,10ms,", nil).Tasks
	if tasks[0].Priority >= tasks[1].Priority {
		t.Errorf("got %+v", tasks)
	}
}

func TestForeignControlColumnsStayIgnored(t *testing.T) {
	for _, file := range []string{
		"name,period,paused\na,1ms,true\nb,1ms,on weekends",
		"name,period,min_period\na,1ms,1ms\nb,1ms,varies",
		"name,period,min_period\na,1ms,1ms\nb,1ms,500",
		"name,period,paused,Paused\na,1ms,false,true",
	} {
		set := mustParse(t, "t.csv", file, nil)
		if task := set.Tasks[0]; task.Paused || task.MinPeriod != 0 || len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], "ignoring") {
			t.Errorf("%q: got %+v", file, set)
		}
	}
}

func TestControlErrors(t *testing.T) {
	for file, want := range map[string]string{
		"tasks: [{name: a, period: 1s, min_period: 2s}]":  `t.yaml:1:43: min_period "2s" is longer than the period`,
		"tasks: [{name: a, period: 1s, paused: perhaps}]": `t.yaml:1:39: unknown value for paused "perhaps"`,
	} {
		if _, err := Parse("t.yaml", []byte(file), nil); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}
