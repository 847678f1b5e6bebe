package taskset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// brief gives each task as id, period, deadline, WCET, priority and core.
func brief(set *Set) string {
	var tasks []string
	for _, task := range set.Tasks {
		tasks = append(tasks, fmt.Sprint(task.ID, " ", task.Period, task.Deadline, task.WCET, task.Priority, task.Core))
	}
	return strings.Join(tasks, "; ")
}

func TestTablesAsPeopleKeepThem(t *testing.T) {
	const want = "imu 2500 2500 300 9 1; log 1000000 1000000 0 3 -1"
	const table = "| Task | Period | WCET | Priority | Core |\n|:--|--:|---|---|---|\n| `imu` | **2.5 ms** | 300 µs | 9 | 1 |\n| [log](log.md) | _1 s_ | — | 3 | any |\n"
	for name, file := range map[string]string{
		"plain.md":      table,
		"stdin":         "Design: robot\n\n" + table,
		"second.md":     "# Pins\n\n| Pin | Use |\n|---|---|\n| 4 | LED |\n\n```\n| Task | Period |\n|---|---|\n| sample | 1 |\n```\n\n" + table + "\nThe end.\n",
		"in-a-list.md":  "- Tasks:\n\n  " + strings.ReplaceAll(table, "\n", "\n  "),
		"no-edges.md":   "**#** | **Thread** | Freq | WCET<br>(us) | Prio | Core\n-|-|-|-|-|-\n1 | imu | 400 | 300 | 9 | APP_CPU\n2 | log | 1 | n/a | 3 | -\n",
		"remarks.md":    "| Task | Period | WCET | Priority | Core |\n|-|-|-|-|-|\n| imu | 2.5 ms (400 Hz) | 300 (us) | high (9) | Core 1 |\n| log | 1 s, fixed | | 3 (lowest) |\n",
		"design.md":     "| Task | Period / Trigger | Exec. Time | Priority | Core | Function |\n|-|-|-|-|-|-|\n| imu | 400Hz | 0.3ms | tskIDLE_PRIORITY + 9 | 1 | Reads it |\n| log | 1s | | IDLE+3 | | Writes it |\n",
		"csv-inside.md": "```\nname,period,wcet,priority,core\nimu,2.5ms,300us,9,1\nlog,1s,,3,\n```\n",
		"numbered.csv":  "#,ID,Task,Period,WCET,Priority,Core\n1,7,imu,2.5ms,300us,9,1\n2,8.0,log,1s,-,3,tskNO_AFFINITY\n",
		"tool.csv":      "Task ID,Task Name,WCET min (us),WCET max (us),Task Period (ms),Task Priority,Core ID\n1,imu,1,300,2.5,9,1\n2,log,,,1000,3,-\n",
		"tabs.json":     "{\n\t\"tasks\": [\n\t\t{\"name\":\"imu\",\"period\":\"400Hz\",\"wcet\":\"300us\",\"priority\":9,\"core\":1},\n\t\t{\"name\":\"log\",\"period\":\"1s\",\"priority\":3,\"core\":null}\n\t]\n}",
	} {
		if got := brief(mustParse(t, name, file, nil)); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestMarkdownKeepsNamesAsTheyAreShown(t *testing.T) {
	var got []string
	for _, task := range mustParse(t, "t.md", "| Task | Period |\n|-|-|\n| read_imu_fast | 1 |\n| `a*b*\\_c&lt;` | 1 |\n| x\\|y | 1 |\n| R&amp;D \\_1 | 1 |\n| `p\\|q` | 1 |", nil).Tasks {
		got = append(got, task.Name)
	}
	if diff := cmp.Diff([]string{"read_imu_fast", `a*b*\_c&lt;`, "x|y", "R&D _1", "p|q"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestSubscriptsTellTasksApart(t *testing.T) {
	for file, want := range map[string]string{"name,period\nT₁,1\nT₂,2": "t1", "name,period\nT₁,1\nU₂,2": "t"} {
		if got := mustParse(t, "t.csv", file, nil).Tasks[0].ID; got != want {
			t.Errorf("%q: got %s", file, got)
		}
	}
}

func TestJSONWithAnEscapedEmoji(t *testing.T) {
	if got := mustParse(t, "t.json", `{"tasks": [{"name": "fan \ud83c\udf00 \\ud83c", "period": 1}]}`, nil).Tasks[0].Name; got != `fan 🌀 \ud83c` {
		t.Errorf("got %q", got)
	}
}

func TestStacksInKilobytes(t *testing.T) {
	tasks := mustParse(t, "t.csv", "name,period,stack (KB)\na,1,4\nb,1,1.5 KiB", nil).Tasks
	if tasks[0].Stack != 4096 || tasks[1].Stack != 1536 {
		t.Errorf("got %+v", tasks)
	}
}

func TestSynonymsChangeNoTableThatVersion1Read(t *testing.T) {
	set := mustParse(t, "t.csv", "name,period,Task Deadline,Prio\na,10,10,1\nb,20,1,9\n", nil)
	if got := brief(set); got != "a 10000 10000 0 3 -1; b 20000 20000 0 2 -1" || len(set.Doubts) != 1 {
		t.Errorf("got %s, and the doubts %q", got, set.Doubts)
	}
}

func TestOneCauseGivesOneMessage(t *testing.T) {
	for _, c := range []struct{ name, file, want string }{
		{"t.csv", "Task,WCET,Period,Priority\na,1,5,0\nb,3,20,1\nc,6,50,2", "use --unit ms --priorities smaller-first"},
		{"t.csv", "Task,WCET,Period,Priority\na,100,5000,90\nb,300,20000,80", "use --unit us --priorities larger-first"},
		{"t.csv", "Task,WCET,Period\na,0.001,0.005\nb,0.002,0.1", "use --unit s"},
		{"t.csv", "name,period,wcet\na,10ms,300\nb,1s,20", "use --unit us"},
		{"t.csv", "name,period,priority\na,1,HIGH\nb,2,LOW", "use --priorities deadline"},
		{"t.csv", "name,period,core\na,1,2\nb,1,3\nc,1,4", `t.csv:2:5: core "2" must be a whole number from 0 to 1, or any (likewise on lines 3, 4)`},
		{"t.csv", "name,period (ticks)\na,1\nb,2\nc,3", "(likewise on lines 3, 4)"},
		{"t.md", "| Task | Period |\n|-|-|\n| é | Event |\n| b | 1 |\n| c | — |", `t.md:3:7: period "Event" is not`},
		{"t.md", "| Task | Period | Stack |\n|-|-|-|\n| a | 1 | 512 words |\n| b | 1 | 256 words |", "four for each word (likewise on line 4)"},
		{"t.csv", "name,period,stack\na,1,2048 (words)", "four for each word"},
		{"t.csv", "N,T,C\na,8,1", "use --unit ms"},
		{"t.md", "| Task | Period |\n|-|-|\n| a | 10 ms (2 ms under load) |", "is not a number with a unit"},
		{"t.md", "# Design\n\n| Pin | Use |\n|-|-|\n| 4 | LED |", `no period column among "Pin", "Use"`},
		{"t.md", "# Design", "no Markdown table with a period column"},
		{"t.json", "{\"tasks\": [\n{\"name\": \"a\", \"period\": 1, \"bcet\": 1},\n{\"name\": \"b\", \"period\": 1, \"bcet\": 1}]}", `t.json:2:28: unknown key "bcet"`},
		{"t.json", "[\n{\"name\": \"a\", \"period\": 1}]", "must be a mapping with a `tasks:` list"},
		{"stdin", "<?xml version=\"1.0\"?>\n<tasks><task name=\"a\" period=\"1\"/></tasks>", "this is XML, which chronosgen does not read"},
		{"t.yaml", "unit: minutes\ntasks: [{name: a, period: 1, wcet: 1}]", `unknown unit "minutes"`},
	} {
		if _, err := Parse(c.name, []byte(c.file), nil); err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: got %v, want one line with %s", c.file, err, c.want)
		}
	}
}

func TestTheUnitSetting(t *testing.T) {
	set := mustParse(t, "t.csv", "Task,Period (T),WCET (C),Deadline (D),Offset,Blocking\na,1000,10,500,20,30\nb,2ms,,,,", map[string]string{"unit": "µs"})
	if a := set.Tasks[0]; brief(set) != "a 1000 500 10 3 -1; b 2000 2000 0 2 -1" || a.Offset != 20 || a.Blocking != 30 || set.Warnings != nil || set.OtherReadings != nil {
		t.Errorf("got %+v", set)
	}
	if got := brief(mustParse(t, "t.csv", "name,rate,wcet (us)\na,100,5", map[string]string{"unit": "s"})); got != "a 10000 10000 5 2 -1" {
		t.Errorf("the setting overrides a column's own unit: %s", got)
	}
}

func TestTimesWithAndWithoutAUnit(t *testing.T) {
	for file, want := range map[string]string{
		"name,period (us),deadline\na,10000,2500":     "us: a 10000 2500 0 2 -1",
		"name,period\na,400Hz\nb,50":                  "Hz: a 2500 2500 0 3 -1; b 20000 20000 0 2 -1",
		"All times in us\nname,period\na,500":         "us: a 500 500 0 2 -1",
		"name,period,wcet\na,10,1ms":                  "",
		"name,period,wcet\na,0.5,1us":                 "", // half a microsecond is no period
		"tasks: [{name: a, period: 1s, deadline: 2}]": "s: a 1000000 2000000 0 2 -1",
	} {
		set, got := mustParse(t, "t.txt", file, nil), ""
		for _, other := range set.OtherReadings {
			got += other.Unit + ": " + brief(other.Set)
		}
		if got != want || len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], " in ms") {
			t.Errorf("%q: got %q and %q", file, got, set.Warnings)
		}
	}
	for _, file := range []string{"name,period,deadline\na,10,5", "name,period,offset\na,10us,0"} {
		if set := mustParse(t, "t.csv", file, nil); set.Warnings != nil {
			t.Errorf("%q: got %q", file, set.Warnings)
		}
	}
}

func TestPrioritiesThatLookWrong(t *testing.T) {
	for _, c := range []struct{ rows, mode, want string }{
		{"a,1,1\nb,10,2\nc,100,3", "given", `"a" is below "c", whose deadline is longer; if the smallest number is the most urgent, use --priorities smaller-first`},
		{"a,1,90\nb,10,80\nc,100,70", "smaller-first", "use --priorities larger-first"},
		{"a,1,1\nb,10,2\nc,100,3", "smaller-first", ""},
		{"a,1,1\nb,10,2\nc,100,3", "deadline", ""},
		{"a,1,1\nb,1,2\nc,1,3", "given", ""},
		{"a,1,9\nb,10,8\nc,20,7\nd,50,6\nwatchdog,1000,20", "given", ""},
		{"a,1,2\nb,10,\nc,100,", "given", `"b" has no priority and gets 3, above the 2 of "a"`},
		{"a,1,2\nb,10,\nc,100,", "larger-first", ""},
		{"a,1000,2\nb,10,\nc,100,", "given", ""},
	} {
		var got string
		for _, warning := range mustParse(t, "t.csv", "name,period,priority\n"+c.rows, map[string]string{"priorities": c.mode}).Warnings {
			if strings.Contains(warning, "whose deadline") {
				got += warning
			}
		}
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q under %s: got %q", c.rows, c.mode, got)
		}
	}
}

func TestBackgroundAndBlocking(t *testing.T) {
	const tasks = "tasks: [{name: a, period: 1s, blocking: 1500ns}]\n"
	set := mustParse(t, "t.yaml", tasks+"background:\n- {name: wifi, min_interval: 200Hz, wcet: 1ms, priority: 23, core: 0}\n- {name: flash, min_interval: 1s, wcet: 9ms}",
		map[string]string{"priorities": "deadline"})
	if diff := cmp.Diff([]Load{{"wifi", 5000, 1000, 23, 0}, {"flash", 1e6, 9000, InterruptPriority, AnyCore}}, set.Background); diff != "" || set.Tasks[0].Blocking != 2 {
		t.Errorf("got %+v\n%s", set.Tasks, diff)
	}
	for load, want := range map[string]string{
		"{name: w, wcet: 1ms}":                                  "has no min_interval",
		"{name: w, period: 5ms, wcet: 1ms}":                     "has a min_interval",
		"{name: w, min_interval: 5ms}":                          "has no wcet",
		"{name: w, min_interval: 5ms, wcet: 1ms, priority: 25}": "or interrupt",
		"wifi": "must be a mapping",
	} {
		if _, err := Parse("t.yaml", []byte(tasks+"background: ["+load+"]"), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", load, err)
		}
	}
	foreign := mustParse(t, "t.csv", "name,period,blocking\n,ms,1 if so\na,1,yes\nb,1,no", nil)
	if len(foreign.Warnings) != 1 || !strings.Contains(foreign.Warnings[0], "ignoring") || foreign.Doubts != nil {
		t.Errorf("got %+v", foreign)
	}
}
