package taskset

import (
	"slices"
	"strings"
	"testing"
)

const (
	headerRows = "| Task | Period | WCET |\n|-|-|-|\n"
	oneTask    = headerRows + "| a | 10ms | 6ms |\n"
	csvRanks   = "name,period,priority\nlog,100,1\nctl,10,2"
	twoRanks   = "| log | 100ms | 1 |\n| ctl | 10ms | 2 |\n"
)

func TestWhatIsNotReadPutsTheVerdictInDoubt(t *testing.T) {
	for _, c := range []struct{ file, doubt, warning string }{
		{oneTask + "\n| b | 10ms | 6ms |", "a row outside", "t:5:1: warning: ignoring this row"},
		{oneTask + "<!-- slow -->\n| b | 10ms | 6ms |", "a row outside", "t:5:1"},
		{oneTask + "### Slow\nb | 10ms | 6ms", "a row outside", "t:5:1"},
		{oneTask + "<details>\n| b | 10ms | 6ms |", "a row outside", "t:5:1"},
		{oneTask + "\n| Task | Period | WCET | Notes |\n|-|-|-|-|\n| b | 10ms | 6ms | |", "a second table", "ignoring this table"},
		{"| Thread | Interval |\n|-|-|\n| b | 10ms |\n\n" + oneTask, "a second table", "t:1:3"},
		{oneTask + "\n| Task | Deadline |\n|-|-|\n| a | 5ms |", "give the deadline", `"Deadline" of this table`},
		{"name,period,wcet,Transmission deadline\na,10ms,6ms,5ms", "give the deadline", `did you mean "deadline"`},
		{"name,period,wcet,DL\na,10ms,6ms,5ms", "give the deadline", `did you mean "deadline"`},
		{"name,period,wcet,Max. latency\na,10ms,6ms,5ms", "give the deadline", `did you mean "deadline"`},
		{"name,period,wcet,Must finish within\na,10ms,6ms,5ms", "give the deadline", `did you mean "deadline"`},
		{"name,period,wcet (avg),wcet max\na,10ms,1ms,12ms", "give the wcet", `"wcet max"`},
		{"name,period,wcet,Peak CPU time\na,10ms,1ms,12ms", "give the wcet", `"Peak CPU time"`},
		{"name,period,wcet\na,10ms,3ms (up to 12)", "qualify the wcet", "without its remark"},
		{"name,period,wcet (avg)\na,10ms,3ms", "qualify the wcet", `t:1:13: warning: "wcet (avg)" is read as the worst case`},
		{"| Task | Period | Execution time [Typical] |\n|-|-|-|\n| a | 10ms | 3ms |", "qualify the wcet", "as the worst case"},
		{"name,period (mean)\na,10ms", "qualify the period", "as the worst case"},
		{"name,period,wcet\na,10ms,3ms or more", "qualify the wcet", "without its remark"},
		{"name,period,wcet\na,10ms,3ms (typical)", "qualify the wcet", "without its remark"},
		{"name,period\na,10ms (5 in flight)", "qualify the period", "without its remark"},
		{"name,period,Critical section\na,10ms,1ms", "give the blocking", `did you mean "blocking"`},
		{"name,rate\na,10 ms\nb,2", "a rate without a unit", `t:3:3: warning: "2" is read in Hz`},
		{"| Task | Period | Priority (1 = highest) |\n|-|-|-|\n" + twoRanks, "wrong way round", "use --priorities smaller-first"},
		{"A lower number means a higher priority.\n\n| Task | Period | Priority |\n|-|-|-|\n" + twoRanks, "wrong way round", "t:1:3"},
		{"name,period,priority (lower is higher)\nlog,100,1\nctl,10,2", "wrong way round", "use --priorities smaller-first"},
		{"name,period,priority\nlog,100,1 (highest)\nctl,10,2", "wrong way round", `"1 (highest)"`},
		{"name,period,priority (1 highest)\nlog,100,1\nctl,10,2", "wrong way round", "use --priorities smaller-first"},
		{"# 1 = high\n" + csvRanks, "wrong way round", "t:1:3"},
		{"name,frequency\na,10 ms\nb,2", "a rate without a unit", "t:3:3"},
		{"Highest priority = 1\n" + csvRanks, "wrong way round", "t:1:1"},
		{"From 1 (highest) to 5 (lowest)\n" + csvRanks, "wrong way round", "t:1:6"},
		{"Lower priority number means higher priority\n" + csvRanks, "wrong way round", "t:1:1"},
		{"name,period,unit,wcet\na,1000,us,2ms\nb,20,ms,1ms", "each row its own unit", `t:3:6: warning: ignoring the unit "ms"`},
		{"| Task | Period | Cost | Worst case |\n|-|-|-|-|\n| a | 10ms | 1ms | 12ms |", "give the wcet", `"Worst case"`},
		{"name,period,wcet,Max time (ms)\na,10ms,1ms,12", "give the wcet", `"Max time (ms)"`},
		{"name,period,wcet,max exec\na,10ms,1ms,1", "give the wcet", `"max exec"`},
		{"name,period,wcet,Mission deadline\na,10ms,3ms,2ms", "give the deadline", `"Mission deadline"`},
		{"name,period,wcet,MissionDeadline\na,10ms,3ms,2ms", "give the deadline", `"MissionDeadline"`},
		{"name,period,wcet,deadline,hard deadline\na,10ms,3ms,,2ms", "give the deadline", `"hard deadline"`},
		{"name,rate,DL\na,10,10", "give the deadline", `"DL"`},
		{"name,period,DL\na,10ms,50%", "give the deadline", `"DL"`},
		{"name,period,DL\na,10ms,<5ms", "give the deadline", `"DL"`},
		{"name,period,DL\na,10ms,20ms / 5ms", "give the deadline", `"DL"`},
		{"name,period,blocking\na,10ms,I2C\nb,10ms,2ms", "give the blocking", `"I2C" is not a number`},
		{oneTask + "\n| Callback | Period | WCET |\n|-|-|-|\n| b | 10ms | 12ms |", "a second table", "t:5:3"},
		{oneTask + "\n| Task | Period | Notes |\n|-|-|-|\n| a | 5ms | boost |", "a second table", "t:5:3"},
		{oneTask + "\n| Task | Period | WCET | Notes |\n|-|-|-|-|\n| a | 10ms | 12ms | boost |", "a second table", "t:5:3"},
		{oneTask + "<!-- new --> | b | 10ms | 12ms |", "a row outside", "t:4:13"},
		{oneTask + "<!-- new\n--> | b | 10ms | 12ms |", "a row outside", "t:5:4"},
		{oneTask + "\n    | b | 10ms | 12ms |", "a row outside", "t:5:5"},
		{"name,period\na,100Hz (up to 1000)", "qualify the period", "without its remark"},
		{"name,period\na,10ms (or faster)", "qualify the period", "without its remark"},
		{"name,period\na,10ms (average)", "qualify the period", "without its remark"},
		{"name,period,wcet\na,10ms,3ms (best case)", "qualify the wcet", "without its remark"},
		{"name,period,wcet\na,10ms,3ms (excluding flash writes)", "qualify the wcet", "without its remark"},
		{"name,period,wcet\na,10ms,3ms (12 when logging)", "qualify the wcet", "without its remark"},
		{"name,period,wcet\na,10ms,3ms (+20%)", "qualify the wcet", "without its remark"},
	} {
		set := mustParse(t, "t", c.file, nil)
		if len(set.Doubts) != 1 || !strings.Contains(set.Doubts[0], c.doubt) || !strings.Contains(strings.Join(set.Warnings, "\n"), c.warning) {
			t.Errorf("%q: got %q and %q", c.file, set.Doubts, set.Warnings)
		}
	}
}

func TestHarmlessTextRaisesNoDoubt(t *testing.T) {
	for _, file := range []string{
		oneTask + "<!--\n| old | 10ms | 6ms |\n-->",
		oneTask + "\n```\n| b | 10ms | 6ms |\n```\n\nFlags are A | 2.",
		headerRows + "| a | 10ms | 6ms | <!-- measured -->\n| b | 10ms | 1ms | | |",
		oneTask + "\n| Task | Period | Jitter |\n|-|-|-|\n| a | 10ms | 1us |",
		oneTask + "\n| Job | Deadline |\n|-|-|\n| the manual | May 5 |",
		"name,period,wcet,wcet min,Response time,Prio\na,10ms,6ms,1ms,7ms,3",
		"name,period,wcet\na,10ms,3ms (measured)\nb,10ms,3ms (3000 us)",
		"name,rate (Hz)\na,10 ms\nb,2",
		"name,rate\na,1 kHz\nb,2",
		"name,period,priority (1 = lowest)\nlog,100,1 (lowest)\nctl,10,2 (highest)",
		"Table 1: High-rate tasks\n" + csvRanks,
		"Firmware v2.1: high-speed build\n" + csvRanks,
		"Table 1: Highest-rate tasks\n" + csvRanks,
		"name,period,wcet,max exec (us),wcet_max,Max exec count\na,10ms,1ms,800,1ms,5000",
		"name,period,wcet,Due date,Blocked by,DL (bytes),Within spec,Deadline met\na,10ms,1ms,2026-03-01,JIRA-12,8,100%,99%",
		"name,period,Due,DL,Max latency\na,10,2026-03-01,10,20ms",
		"name,period,DeadlineMissCount,NumMissedDeadlines,DeadlinesMet,DeadlineSlack\na,10ms,3,3,3,2ms",
		"name,period (nominal),wcet (per job),Jitter (avg)\na,10ms,1ms,4us",
		"name,period,deadline,Deadline slack\na,10ms,8ms,2ms",
		"name,period,blocking,Non-blocking\na,10ms,I2C,1",
		"name,period,unit\na,10ms,ms\nb,1s,s",
		"name,frequency\n,Hz\nlog,10\nhk,5 s",
		"name,period,wcet\na,10ms,1ms (measured on ESP32-S3)\nb,10ms,1ms (at 240 MHz)\nc,10ms,1ms (incl. I2C)\nd,10ms,1ms (max of 1000 runs)",
		oneTask + "\n| Name | Frequency |\n|-|-|\n| SPI clock | 400 kHz |",
		oneTask + "\nAn example:\n\n    | b | 10ms | 12ms |",
	} {
		if set := mustParse(t, "t", file, nil); set.Doubts != nil {
			t.Errorf("%q: got %q", file, set.Doubts)
		}
	}
	for _, mode := range []string{"smaller-first", "larger-first", "deadline"} {
		if set := mustParse(t, "t", "name,period,priority (1 = highest)\na,1,1 (highest)\nb,2,2", map[string]string{"priorities": mode}); set.Doubts != nil ||
			strings.Contains(strings.Join(set.Warnings, "\n"), "seems to say") != (mode == "larger-first") {
			t.Errorf("%s: got %q and %q", mode, set.Doubts, set.Warnings)
		}
	}
}

func TestAUnitBesideTheTimesGivesAnotherReading(t *testing.T) {
	const table = "| Task | Period |\n|-|-|\n| a | 1000 |\n"
	for _, file := range []string{
		"name,period,unit\na,1000,us",
		"name,period,Period unit\na,1000,us",
		"Periods are in microseconds.\n\n" + table,
		table + "\nAll in µs.",
		"All times are in microseconds.\n\n## Tasks\n\n" + table,
		table + "\n- Periods are in microseconds.",
	} {
		if set := mustParse(t, "t", file, nil); len(set.OtherReadings) != 1 || set.OtherReadings[0].Set.Tasks[0].Period != 1000 {
			t.Errorf("%q: got %+v", file, set.OtherReadings)
		}
	}
	for _, file := range []string{
		"Timeouts in seconds; periods in us\nname,period\na,1000",
		"Deadlines in us\nname,period (ms),deadline\na,5000,1000",
	} {
		set := mustParse(t, "t", file, nil)
		if !slices.ContainsFunc(set.OtherReadings, func(other Reading) bool { return other.Set.Tasks[0].Deadline == 1000 }) {
			t.Errorf("%q: got %+v", file, set.OtherReadings)
		}
	}
	for _, file := range []string{"name,period,jitter,jitter unit\na,1000,5,us", "Jitter is in us.\n\n## Tasks\n\n" + table} {
		if set := mustParse(t, "t", file, nil); set.OtherReadings != nil {
			t.Errorf("%q: got %+v", file, set.OtherReadings)
		}
	}
}

func TestMarkdownLosesNoDigitsOrCells(t *testing.T) {
	for cells, want := range map[string]string{
		"10<sup>1</sup> | 1ms":    "is not a number",
		"10[1](#note) | 1ms":      "is not a number",
		"10<br>100 | 1ms":         "is not a number",
		"<del>50</del> 100 | 1ms": "is not a number",
		"2*5*1 ms | 1ms":          "is not a number",
		"1s | 10<sup>5</sup> us":  "is not a number",
		"1s | 1ms | 2ms":          "t.md:3:18: this row has more cells",
		"1s | | | b | 10ms | 6ms": "this row has more cells",
		"1s | | <!-- new --> | b": "this row has more cells",
	} {
		if _, err := Parse("t.md", []byte(headerRows+"| a | "+cells+" |"), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", cells, err)
		}
	}
}

func TestPIsThePriorityOnlyBesideAnotherPeriod(t *testing.T) {
	for file, want := range map[string]string{"N,T,P\na,8,5": "a 8000 8000 0 5 -1", "N,P\na,8": "a 8000 8000 0 2 -1"} {
		if got := brief(mustParse(t, "t.csv", file, nil)); got != want {
			t.Errorf("%q: got %s", file, got)
		}
	}
}

func TestTheLongestExecutionTimeIsTheWCET(t *testing.T) {
	for _, titles := range []string{"Exec time | Max exec time", "BCET | ExecutionTime", "Typical | WCET measured"} {
		if set := mustParse(t, "t.md", "| Task | Period | "+titles+" |\n|-|-|-|-|\n| a | 1s | 1ms | 12ms |", nil); set.Tasks[0].WCET != 12000 || set.Doubts != nil {
			t.Errorf("%s: got %+v", titles, set)
		}
	}
}

func TestAnotherToolsFileShowsAllItsErrorsAtOnce(t *testing.T) {
	for file, wants := range map[string][]string{
		`{"tasks": [{"name": "a", "C": 1, "T": 4, "priority": 0}, {"name": "b", "C": 1, "T": 8, "priority": 1}]}`: {`"wcet"?`, `"period"?`, "--unit ms --priorities smaller-first"},
		`{"taskset": [{"taskId": 1, "period": 8, "wcet": 1}]}`:                                                    {`"tasks"?`, `"name"?`, "--unit ms"},
		"name: demo\ntasks:\n  a: {period: 8, execution_time: 1}":                                                 {"the file's title", "must be a list", `"wcet"?`, "--unit ms"},
	} {
		_, err := Parse("t.yaml", []byte(file), nil)
		for _, want := range wants {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, without %s", file, err, want)
			}
		}
	}
}
