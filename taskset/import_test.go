package taskset

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gopkg.in/yaml.v3"

	"chronosgen/internal/lab/testenv"
	"chronosgen/taskset/internal/yamlfile"
)

// mustImport also reads the result, and holds it to being in doubt just when it has marked comments.
func mustImport(t *testing.T, name, text string, overrides map[string]string, columns ...string) (file string, todos int, set *Set) {
	t.Helper()
	data, todos, err := Import(name, []byte(text), overrides, columns)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	file, set = string(data), mustParse(t, "chronos.yaml", string(data), nil)
	if todos > 0 != (set.Doubts != nil) || set.OtherReadings != nil {
		t.Errorf("%d marked comments, but the doubts %q and %d other readings:\n%s", todos, set.Doubts, len(set.OtherReadings), file)
	}
	return file, todos, set
}

func TestAnImportSpellsOutWhatWasRead(t *testing.T) {
	const want = "tasks:\n  - {name: imu, period: 400Hz, wcet: 300us, priority: 9}\n  - {name: log, period: 1.5s, wcet: 2ms, priority: 3}\n"
	for _, c := range []struct {
		name, text string
		columns    []string
	}{
		{"t.csv", "name;period;wcet (us);priority\nimu;0,4 kHz;300;9,0\nlog;1,5 s;2000;3", nil},
		{"t.csv", "name,period,Cost (ms),Prio\nimu,400Hz,0.3,9\nlog,1500ms,2,IDLE+3", nil},
		{"t.csv", "任务;周期(ms);执行时间;优先级\nimu;400Hz;300;9\nlog;1500;2000;3", []string{"任务=name", "周期=period", "执行时间=wcet (us)", "优先级=priority"}},
		{"t.csv", "Aufgabe,Takt,a=b,priority\nimu,400,300us,9\nlog,1.5s,2ms,3", []string{"AUFGABE=name", "Takt=rate", "a=b=wcet"}},
		{"t.md", "| Bus | Pin |\n|-|-|\n\n| Tarefa | Período (Pi) | WCET | Prio |\n|-|-|-|-|\n| imu | 400Hz | 300us | 9 |\n| log | 1.5s | 2ms | 3 |", []string{"Tarefa=name", "peri\u0301odo=period"}},
		{"t.json", `[{"task": "imu", "T": "400Hz", "wcet_us": 300, "prio": 9}, {"task": "log", "T": "1.5s", "wcet_us": 2e3, "prio": 3}]`, nil},
		{"t.yaml", "threads:\n- {name: imu, period: 400Hz, C: 300us, prio: 9}\n- {name: log, period: 1.5s, C: 2ms, prio: 3}", nil},
	} {
		file, todos, _ := mustImport(t, c.name, c.text, nil, c.columns...)
		var got string
		for line := range strings.Lines(file) {
			if !strings.HasPrefix(strings.TrimSpace(line), "#") {
				got += line
			}
		}
		if !strings.HasSuffix(got, want) || todos > 0 {
			t.Errorf("%q gave:\n%s", c.text, file)
		}
	}
}

func TestAnImportKeepsEveryKeyAndSetting(t *testing.T) {
	const table = "name,period,wcet,deadline,priority,stack,core,overrun,tolerance,id,function,style,phase,paused,min_period,blocking,psram\n" +
		"a,33.25,1.5,20,-2.5,4 KB,APP_CPU,catch-up,2.5%,x,&run,callback,3,yes,10,2,1\nb,3Hz,1,,7\n"
	flags := map[string]string{"unit": "us", "priorities": "smaller-first", "target": "esp32", "light_sleep": "true", "tick_rate": "0.5kHz"}
	want := mustParse(t, "t.csv", table, flags)
	file, todos, got := mustImport(t, "t.csv", table, flags)
	want.Settings.Unit = ""
	if diff := cmp.Diff(want.Tasks, got.Tasks, asRead); diff != "" || got.Settings != want.Settings || todos > 0 {
		t.Errorf("%s\n%s", file, diff)
	}
}

func TestRealTaskSetsSurviveAnImport(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "tasksets"), "*.csv"))
	if len(files) == 0 {
		t.Fatal("no task sets")
	}
	for _, name := range files {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		_, _, got := mustImport(t, name, string(text), nil)
		want := mustParse(t, name, string(text), map[string]string{"priorities": got.Settings.Priorities})
		if diff := cmp.Diff(want.Tasks, got.Tasks, asRead); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAnImportMarksWhatItCouldNotRead(t *testing.T) {
	const header = "name,period,wcet\na,10ms,1ms\n"
	for _, c := range []struct{ text, todo, kept string }{
		{header + "b,on demand,4ms", `t:3:3: period "on demand"`, "  # - {name: b, period: on demand, wcet: 4ms}"},
		{header + "b,0,4ms", "more than zero", "  # - {name: b, period: 0, wcet: 4ms}"},
		{header + "b,,4ms", "has no period", "  # - {name: b, wcet: 4ms}"},
		{header + "A,5ms,4ms", "the same id", "  # - {name: A, period: 5ms, wcet: 4ms}"},
		{header + "b,5ms,TBD", `wcet "TBD"`, "  - {name: b, period: 5ms}  # wcet: TBD"},
		{header + "b,5ms,~2ms", "is rough", "  - {name: b, period: 5ms, wcet: 2ms}"},
		{header + "b,5ms,2ms,7", "more cells than the header", "wcet: 2ms}  # 7"},
		{header + "b,1,000,2ms", "group thousands", "# name: b; period: 1; wcet: 000; 2ms"},
		{"name,period (ticks)\na,1ms\nb,10", `"ticks"`, `  # - {name: b, period: "10 ticks"}`},
		{"name,period,Frist\na,10ms,2 ms", `unknown column "Frist"`, "period: 10ms}  # Frist: 2 ms"},
		{"name,period,wcet\na,5000,100", "times without a unit are in us", "period: 5ms, wcet: 100us}"},
		{"Times in us\nname,period,wcet\na,500,100", "times without a unit are in us", "period: 500us, wcet: 100us}"},
		{"name,period (us),deadline\na,900,5", "has no unit", "deadline: 5ms}"},
		{"name,period,priority\na,1s,HIGH", "follow the deadlines", "priorities: deadline"},
		{"name,period,priority\na,1s,0\nb,2s,1", "smallest priority", "priorities: smaller-first"},
		{"name,period,priority\na,1s,1\nb,2s,2", "run against the deadlines", "priority: 2}"},
		{"name,period,paused\na,1s,at night", `ignoring the column "paused"`, "# paused: at night"},
		{oneTask + "\n| b | 10ms | 6ms |", "t:5:1: ignoring this row", "{name: a,"},
		{`{"cores": 2, "tasks": [{"name": "a", "T": "1s"}]}`, `cores "2"`, "{name: a, period: 1s}"},
	} {
		file, todos, _ := mustImport(t, "t", c.text, nil)
		_, marked, _ := strings.Cut(file, "# "+yamlfile.Todo)
		if marked, _, _ = strings.Cut(marked, "\n"); todos != 1 || !strings.Contains(marked, c.todo) || !strings.Contains(file, c.kept) {
			t.Errorf("%q gave:\n%s", c.text, file)
		}
	}
}

func TestARowThatIsNoTaskHasNoSayInTheGuesses(t *testing.T) {
	if file, _, set := mustImport(t, "t", "name,period,priority\nrx,event,ISR\na,1s,7", nil); set.Tasks[0].Priority != 7 {
		t.Errorf("got:\n%s", file)
	}
}

func TestAnImportSettlesColumnsAsTheUserNamesThem(t *testing.T) {
	file, todos, set := mustImport(t, "t", "T,C,Notes,Load,Worst\n1s,1ms,slow,0.1,3ms", nil, "Load=ignore", "C=ignore", "Worst=wcet")
	if brief(set) != "task1 1000000 1000000 3000 2 -1" || todos > 0 || !strings.Contains(file, "# C: 1ms; Notes: slow; Load: 0.1\n") {
		t.Errorf("got:\n%s", file)
	}
}

func TestAnImportKeepsTextAsText(t *testing.T) {
	names := []string{
		"null", "No", "1e3", "010", "a: b", "c #d", "{e}, [f]", "*g", "&h", "!i", `"j" 'k' \n`, "l\n  - {name: m, period: 1}", "n\u2028o\u0085p", "q\x1b[2J\u202e",
		"%TAG ! r", "s\n# " + yamlfile.Todo, "- t", "温度 🌀", "u  v",
	}
	var table strings.Builder
	rows := csv.NewWriter(&table)
	records := [][]string{{"name", "period", "Notes\ntarget: x"}}
	for _, name := range names {
		records = append(records, []string{name, "1s", "see " + name})
	}
	if err := rows.WriteAll(records); err != nil {
		t.Fatal(err)
	}
	file, todos, set := mustImport(t, "a\nb: c.csv", table.String(), nil)
	var plain struct{ Tasks []map[string]any }
	if err := yaml.Unmarshal([]byte(file), &plain); err != nil || todos > 0 || len(set.Tasks) != len(names) {
		t.Fatalf("%v:\n%s", err, file)
	}
	for i, name := range names {
		if set.Tasks[i].Name != name || plain.Tasks[i]["name"] != name {
			t.Errorf("%q became %q, and to YAML %#v", name, set.Tasks[i].Name, plain.Tasks[i]["name"])
		}
	}
}

func TestAnImportIsRefusedWhereItWouldMislead(t *testing.T) {
	const table = "Aufgabe,Takt\na,1"
	for _, c := range []struct{ text, column, want string }{
		{table, "Aufgabe=name", `t:1:1: the header has no period column among "Aufgabe", "Takt"`},
		{table, "Tackt=period", `--column: the table has no column "Tackt"; use one of "Aufgabe", "Takt"`},
		{table, "Takt=perod", `--column: unknown key "perod"; did you mean "period"?`},
		{table, "Takt=period (ticks)", `--column: unknown unit "ticks"`},
		{table, "Takt", `--column: "Takt" is not TITLE=KEY`},
		{table, "Takt=period,takt=wcet", `--column: "takt" is given twice`},
		{table + "\nb\"c,2\nd,3", "Takt=period", "t:3:2: not valid CSV"},
		{"Aufgabe,Takt\n", "Takt=period", "t: there are no tasks"},
		{"x-a: &a {period: 1}\ntasks: [{<<: *a, name: a}]", "period=wcet", "--column: this file is no table"},
	} {
		if file, _, err := Import("t", []byte(c.text), nil, strings.Split(c.column, ",")); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v and %q", c.column, err, file)
		}
	}
}
