package taskset

import (
	"strings"
	"testing"
)

func TestOffsets(t *testing.T) {
	for file, want := range map[string]uint64{
		"name,period,offset\na,60ms,25ms":             25_000,
		"name,period,Phase\na,60ms,25":                25_000,
		"name,period,offset (us)\na,60ms,25":          25,
		"name;period;offset\na;60ms;2,5ms":            2500,
		"name,period,offset\na,1ms,2s":                2_000_000,
		"name,period,offset\na,1ms,0.1us":             1,
		"name,period,offset,phase (deg)\na,1ms,3ms,0": 3000,
		"tasks: [{name: a, period: 1s, phase: 2ms}]":  2000,
		"tasks: [{name: a, period: 1s, offset: 0}]":   0,
	} {
		if got := mustParse(t, "t.txt", file, nil).Tasks[0].Offset; got != want {
			t.Errorf("%q: got %d, want %d", file, got, want)
		}
	}
}

func TestAStyleNamesTheFunction(t *testing.T) {
	const file = "name,period,style\na,1ms,Callback\nb,1ms,loop\nc,1ms,"
	for style, want := range map[string]string{"loop": "a_callback b_task c_task", "callback": "a_callback b_task c_callback"} {
		var got []string
		for _, task := range mustParse(t, "t.csv", file, map[string]string{"style": style}).Tasks {
			if got = append(got, task.Function); task.Callback != strings.HasSuffix(task.Function, "_callback") {
				t.Errorf("%+v", task)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("under %s: got %v, want %s", style, got, want)
		}
	}
}

func TestAStyleColumnAboutSomethingElseIsIgnored(t *testing.T) {
	for _, file := range []string{
		"name,period,style\na,1ms,callback\nb,1ms,polled",
		"name,period,style\na,1ms," + strings.Repeat("x", 2000),
		"name,period,style,Style\na,1ms,loop,callback",
	} {
		set := mustParse(t, "t.csv", file, nil)
		if set.Tasks[0].Callback || len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], "ignoring") {
			t.Errorf("%.60q: got %+v", file, set)
		}
	}
}

func TestBadStylesAndOffsetsAreNamed(t *testing.T) {
	for file, want := range map[string]string{
		"style: calback\ntasks: [{name: a, period: 1s}]":           `t.txt:1:8: unknown style "calback"; did you mean "callback"?`,
		"workers: 0\ntasks: [{name: a, period: 1s}]":               `t.txt:1:10: workers "0" must be a whole number from 1 to 10000, or auto`,
		"tasks: [{name: a, period: 1s, offset: 1ms, phase: 1ms}]":  "phase is another name for offset",
		"tasks: [{name: a, period: 1s, offset: 31d}]":              "longer than the limit of 30 days",
		"name,period,offset,phase\na,1s,1ms,2ms":                   "gives this task's offset a second time",
		"name,period,style,function\na,1s,loop,f\nb,1s,callback,f": `t.txt:3:1: task "b" shares the function f with task "a" on line 2`,
	} {
		if _, err := Parse("t.txt", []byte(file), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}
