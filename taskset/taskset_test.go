package taskset

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func mustParse(t *testing.T, name, text string, overrides map[string]string) *Set {
	t.Helper()
	set, err := Parse(name, []byte(text), overrides)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// asRead compares tasks, wherever they stand in their files.
var asRead = cmp.Options{cmpopts.IgnoreFields(Task{}, "Where"), cmpopts.AcyclicTransformer("text", func(r *big.Rat) string { return fmt.Sprint(r) })}

func TestBothFormatsGiveTheSameTasks(t *testing.T) {
	const yaml = `# a comment
tasks:
  - name: Main IMU
    period: 400Hz
    wcet: 300us
    deadline: 2
    priority: 10
    stack: 4096
    core: 1
    overrun: catch-up
    tolerance: 0%
    id: imu
    function: sense
  - {name: "a, b", period: 100, deadline: ~}
`
	const csv = "\uFEFFTask, Rate,WCET (us),deadline,priority,stack,core,overrun,tolerance,id,function,offset\r\n" +
		"Main IMU,400,300,2ms,10,4096,1,catch-up,0%,imu,sense,0\r\n,,\r\n\"a, b\",10\r\n"
	want := []Task{
		{Name: "Main IMU", ID: "imu", Function: "sense", Period: 2500, Deadline: 2000, HasDeadline: true, Tolerance: new(big.Rat), WCET: 300, Priority: 10, Stack: 4096, Core: 1, CatchUp: true},
		{Name: "a, b", ID: "a_b", Function: "a_b_task", Period: 100_000, Deadline: 100_000, Priority: 2, Stack: 3072, Core: AnyCore},
	}
	for _, file := range [][2]string{{"t.yaml", yaml}, {"t.YML", yaml}, {"t.txt", yaml}, {"t.csv", csv}, {"t.txt", csv}} {
		got := mustParse(t, file[0], file[1], nil).Tasks
		if diff := cmp.Diff(want, got, asRead, cmpopts.IgnoreFields(Task{}, "ExactPeriod")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", file[0], diff)
		}
	}
}

func TestPeriods(t *testing.T) {
	for text, want := range map[string]uint64{
		"400Hz": 2500, "0.4kHz": 2500, "2500us": 2500, "2500µs": 2500, "2.5ms": 2500, "0.0025s": 2500, "2.5": 2500, "2.5 ms": 2500,
		"010": 10_000, "1us": 1, "30d": 2_592_000_000_000, "3Hz": 333_333, "60Hz": 16_667, "1.5us": 2, "0.1Hz": 10_000_000,
	} {
		if got := mustParse(t, "t.csv", "name,period\na,"+text, nil).Tasks[0].Period; got != want {
			t.Errorf("%s: got %d, want %d", text, got, want)
		}
	}
}

func TestDeadlinesRoundDownAndWCETsUp(t *testing.T) {
	task := mustParse(t, "t.csv", "name,period,deadline,wcet\na,1ms,900.9us,100.1us", nil).Tasks[0]
	if task.Deadline != 900 || task.WCET != 101 {
		t.Errorf("got %+v", task)
	}
}

func TestIDs(t *testing.T) {
	for name, want := range map[string]string{
		"AP_GPS::update": "ap_gps_update", "Température": "temperature", "温度": "u6e29u5ea6", "2nd": "t_2nd",
		"--a__b--": "a_b", "한": "ud55c", "ß → Ω": "u00df_u03c9", "!!": "",
	} {
		if got := idFor(name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func priorities(set *Set) []int {
	var result []int
	for _, task := range set.Tasks {
		result = append(result, task.Priority)
	}
	return result
}

func TestPriorityModes(t *testing.T) {
	const csv = "name,period,deadline,priority\na,10,,20\nb,20,5,3\nc,30,,3\nd,40,,\ne,35,,\n"
	for mode, want := range map[string][]int{
		"given":         {20, 3, 3, 2, 3},
		"deadline":      {5, 6, 4, 2, 3},
		"larger-first":  {5, 4, 4, 2, 3},
		"smaller-first": {4, 5, 5, 2, 3},
	} {
		set := mustParse(t, "t.csv", csv, map[string]string{"priorities": mode})
		if got := priorities(set); !cmp.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", mode, got, want)
		}
		if warned := len(set.Warnings) > 0; warned == (mode == "deadline") {
			t.Errorf("%s: warnings %q", mode, set.Warnings)
		}
	}
}

func TestAssignedPrioritiesKeepTheirOrderAndRange(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		csv := "name,period\n"
		for i := range 1 + random.IntN(60) {
			csv += fmt.Sprintf("t%d,%d\n", i, 1+random.IntN(50))
		}
		tasks := mustParse(t, "t.csv", csv, nil).Tasks
		for _, a := range tasks {
			for _, b := range tasks {
				if a.Priority < 2 || a.Priority > 17 || a.Deadline <= b.Deadline && a.Priority < b.Priority {
					t.Fatalf("%+v against %+v", a, b)
				}
			}
		}
	}
}

func TestSettings(t *testing.T) {
	const tasks = "tasks: [{name: a, period: 1}]\n"
	for _, c := range []struct {
		file      string
		overrides map[string]string
		want      Settings
	}{
		{"", nil, Settings{Variant: "auto", Target: "esp32s3", Timers: 4, TickRate: 100, Priorities: "given", Stack: 3072}},
		{"variant: stock\ntarget: esp32c3\n", nil, Settings{Variant: "stock", Target: "esp32c3", Timers: 2, TickRate: 1000, Priorities: "given", Stack: 3072}},
		{
			"variant: stock\ntimers: 3\ntick_rate: 0.25kHz\nkernel_tick: periodic\nstack: 1024\ncomponent: true\nstyle: callback\nworkers: 2\nlight_sleep: true\nmeasure: true\n",
			map[string]string{"variant": "chronos", "stack": "2048"},
			Settings{
				Variant: "sorted", Target: "esp32s3", Timers: 3, TickRate: 250, Priorities: "given", Stack: 2048,
				Component: true, Callbacks: true, Workers: 2, LightSleep: true, Measure: true,
			},
		},
	} {
		if got := mustParse(t, "t.yaml", c.file+tasks, c.overrides).Settings; got != c.want {
			t.Errorf("%q: got %+v, want %+v", c.file, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	task := func(keys string) string { return "tasks:\n- {name: a, " + keys + "}" }
	for _, c := range [][3]string{
		{"t.yaml", "", "t.yaml: there are no tasks"},
		{"t.yaml", "tasks: []", "t.yaml: there are no tasks"},
		{"t.yaml", "- a", "t.yaml:1:1: the file must be a mapping"},
		{"t.yaml", "tasks: 3", "t.yaml:1:8: tasks must be a list"},
		{"t.yaml", "tasks:\n- a", "t.yaml:2:3: a task must be a mapping"},
		{"t.yaml", "a: 1\n b: 2", "t.yaml:2:3: not valid YAML"},
		{"t.yaml", task("period: 1") + "\n---\ntasks: []", "t.yaml:3:1: a second YAML document"},
		{"t.yaml", "version: 2\nnew: 1", `t.yaml:1:10: version "2" is unknown`},
		{"t.yaml", "varient: const\n" + task("period: 1"), `t.yaml:1:1: unknown key "varient"; did you mean "variant"?`},
		{"t.yaml", "target: stm32\n" + task("period: 1"), `t.yaml:1:9: unknown target "stm32"; use one of esp32,`},
		{"t.yaml", "tick_rate: 50\n" + task("period: 1"), `t.yaml:1:12: tick rate "50" must be`},
		{"t.yaml", "timers: 257\n" + task("period: 1"), `t.yaml:1:9: timers "257" must be a whole number from 1 to 256`},
		{"t.yaml", task("perod: 1"), `t.yaml:2:13: unknown key "perod"; did you mean "period"?`},
		{"t.yaml", task("period: 1, period: 2"), "t.yaml:2:24: period is already given on line 2"},
		{"t.yaml", task("period: [1]"), "t.yaml:2:21: period must be a single value"},
		{"t.yaml", task("core: 0"), "t.yaml:2:3: this task has no period"},
		{"t.yaml", task("period: fast"), `t.yaml:2:21: period "fast" is not a number with a unit`},
		{"t.yaml", task("period: 0Hz"), `t.yaml:2:21: period "0Hz" must be more than zero`},
		{"t.yaml", task("period: 0.9us"), `t.yaml:2:21: period "0.9us" is shorter than the limit of 1us`},
		{"t.yaml", task("period: 2592001s"), `t.yaml:2:21: period "2592001s" is longer than the limit of 30 days`},
		{"t.yaml", task("period: 1, wcet: 3"), `t.yaml:2:30: wcet "3" needs a unit`},
		{"t.yaml", task("period: 1, deadline: 3Hz"), `t.yaml:2:34: deadline "3Hz" has a unit that does not fit`},
		{"t.yaml", task("period: 1, priority: 25"), `t.yaml:2:34: priority "25" is not a FreeRTOS priority from 0 to 24`},
		{"t.yaml", task("period: 1, core: 2"), `t.yaml:2:30: core "2" must be`},
		{"t.yaml", task("period: 1, stack: 100"), `t.yaml:2:31: stack "100" must be`},
		{"t.yaml", task("period: 1, overrun: catchup"), `t.yaml:2:33: unknown overrun policy "catchup"; did you mean "catch-up"?`},
		{"t.yaml", task("period: 1, tolerance: 1"), `t.yaml:2:35: tolerance "1" must be a percentage`},
		{"t.yaml", task("period: 1, id: a-b"), `t.yaml:2:28: id "a-b" is not a C identifier`},
		{"t.yaml", task("period: 1, function: 'f()'"), `t.yaml:2:34: function "f()" is not a C identifier`},
		{"t.yaml", task("period: 1, function: default"), "t.yaml:2:34: the function name default is taken"},
		{"t.csv", "name,period\nchronos calling,1", "t.csv:2:1: the function name chronos_calling_task is taken"},
		{"t.csv", "name,period\n!!,1", `t.csv:2:1: the name "!!" has no letter or digit`},
		{"t.csv", "name,period\n,1", "t.csv:2:1: this task has no name"},
		{"t.csv", "name,period\nA b,1\na-B,1", `t.csv:3:1: task "a-B" has the same id, a_b, as task "A b" on line 2; rename one, or give it an ` + "`id`"},
		{"t.csv", "name,period,id\na,1,x\nb,1,X", `t.csv:3:1: task "b" has the same id`},
		{"t.csv", "name,wcet\na,1us", "t.csv:1:1: the header has no period column"},
		{"t.csv", "name,period\na,1,5", "t.csv:2:5: this row has more cells than the header"},
		{"t.csv", "name,period\na\"b,1", "t.csv:2:2: not valid CSV"},
		{"t.csv", "name,period,rate\na,1,5", `t.csv:2:5: column "rate" gives this task's period a second time`},
		{"t.csv", "name,period,Phase\na,1,90deg", `t.csv:2:5: offset "90deg" has a unit that does not fit`},
		{"t.csv", "name,period,stack (words)\na,1,1024", "t.csv:2:5: stack is in bytes"},
	} {
		_, err := Parse(c[0], []byte(c[1]), nil)
		if err == nil || !strings.HasPrefix(err.Error(), c[2]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60q:\n got %v\nwant one line that starts %s", c[1], err, c[2])
		}
	}
}

func TestWarnings(t *testing.T) {
	set := mustParse(t, "t.csv", "name,period,prority,wcet\na,3Hz,1,\nb,60Hz,2,20ms\n", nil)
	got := append(set.Warnings, set.RoundingWarnings...)
	want := []string{
		`t.csv:1:13: warning: ignoring the unknown column "prority"; did you mean "priority"?`,
		`t.csv:3:10: warning: the wcet of task "b" is longer than its deadline`,
		`t.csv:2:3: warning: period "3Hz" is rounded to 333333us, which gains 86.4 ms a day; --variant direct keeps it exact`,
		`t.csv:3:3: warning: period "60Hz" is rounded to 16667us, which loses 1728 ms a day; --variant direct keeps it exact`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
