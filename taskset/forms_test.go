package taskset

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/lab/testenv"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func inUTF32(text string) string {
	var data []byte
	for _, r := range text {
		data = binary.LittleEndian.AppendUint32(data, uint32(r))
	}
	return string(data)
}

func periods(set *Set) []uint64 {
	var result []uint64
	for _, task := range set.Tasks {
		result = append(result, task.Period)
	}
	return result
}

const (
	plainCSV  = "name,period,stack,priority\nGröße,2500µs,4096,10\nlog,1000,,3\n"
	plainYAML = "tasks:\n- {name: Größe, period: 2500µs, stack: 4096, priority: 10}\n- {name: log, period: 1000, priority: 3}\n"
)

var toWindows1252 = strings.NewReplacer("ö", "\xf6", "ß", "\xdf", "µ", "\xb5")

// savedForms all hold the tasks of plainCSV.
var savedForms = []struct{ name, text string }{
	{"plain.csv", plainCSV},
	{"plain.yaml", plainYAML},
	{"bom.csv", "\uFEFF" + plainCSV},
	{"bom.yaml", "\uFEFF" + plainYAML},
	{"utf16le.csv", inUTF16(binary.LittleEndian, "\uFEFF"+plainCSV)},
	{"utf16be.yaml", inUTF16(binary.BigEndian, "\uFEFF"+plainYAML)},
	{"utf16le-unmarked.yaml", inUTF16(binary.LittleEndian, plainYAML)},
	{"utf16be-unmarked.csv", inUTF16(binary.BigEndian, plainCSV)},
	{"utf32.csv", inUTF32("\uFEFF" + plainCSV)},
	{"1252.csv", toWindows1252.Replace(plainCSV)},
	{"1252.yaml", toWindows1252.Replace(plainYAML)},
	{"crlf.yaml", strings.ReplaceAll(plainYAML, "\n", "\r\n")},
	{"cr.csv", strings.ReplaceAll(plainCSV, "\n", "\r")},
	{"fence.csv", "```csv\n" + plainCSV + "```\n"},
	{"fence.yaml", "```yaml\n" + plainYAML + "```"},
	{"tabs.tsv", strings.ReplaceAll(plainCSV, ",", "\t")},
	{"semicolons.csv", "name;period;stack;priority\nGröße;2,5;4.096;10\nlog;1.000;;3\n"},
	{"french.csv", "name;period;stack;priority\nGröße;2,5\u00a0ms;4\u202f096;10\nlog;1\u00a0000,0;;3\n"},
	{"thousands.csv", "name,period,stack,priority\nGröße,2.5,\"4,096\",10.000\nlog,\"1,000\",,3.0\n"},
	{"exponents.csv", "name;period;stack;priority\nGröße;2,50E+00;4096;10\nlog;1,000E+03;;3\n"},
	{"sep.csv", "sep=|\n" + strings.ReplaceAll(plainCSV, ",", "|")},
	{"title.csv", "Project: \"Robot\"; tasks, rev. 2\n,,,\n\n,Timing,Memory,\n" + plainCSV + ",,,\n \n"},
	{"columns.csv", ",Owner,PRIORITY,Task Name,Period,Stack size,\n,me,10,Größe,2500 μS,4096 bytes,\n,\"you,\nor me\",3,log,1 sec\n"},
	{"header-units.csv", "name,\"Period\n[ΜS]\",stack (bytes),priority (1-24)\nGröße,2500,4096,10\nlog,1s,,3\n"},
	{"suffix-units.csv", "name,period_us,Rate in Hz,stack,priority\nGröße,2500,,4096,10\nlog,,1,,3\n"},
	{"title-case.csv", "Name,Period (Ms),Stack,Priority\nGröße,2.5,4096,10\nlog,1000,,3\n"},
	{"units-row.csv", "name,period,stack,priority\n-,[us],bytes,-\nGröße,2500,4096,10\nlog,1000000,,3\n"},
	{"no-units-row.csv", strings.Replace(plainCSV, "\n", "\n,,-,-\n", 1)},
	{"typed-and-formatted.csv", "name;period;stack;priority\nGröße;2.5ms;4096,0;10\nlog;1.000;;3\n"},
	{"full-width.csv", "name,period（ｍｓ）,stack,priority\n\u200bGröße,２．５,4096,10\nlog,1000\u200e,,3\n"},
	{"case.yaml", "Variant: AUTO\nTASKS:\n- {Name: Größe, Period: 400 HZ, STACK: 4096, priority: 10}\n- {name: log, period: 1000MS, priority: 3}\n"},
	{"quoted.yaml", "version: '1'\ntasks:\n- {name: Größe, period: '2.5', stack: 4_096, priority: 010}\n- {name: log, period: 1e3, priority: \"3\"}\n"},
	{"json.yaml", `{"tasks":[{"name":"Größe","period":2.5,"stack":4096,"priority":10},{"name":"log","period":1000,"priority":3}]}`},
	{"header-in-comment.yaml", "# keys, name, period\n" + plainYAML + "---\n"},
	{"merges.yaml", `x-slow: &slow {period: &second 1s, priority: 3, stack: 1024}
tasks:
- &first {name: Größe, <<: [{period: 2.5}, *slow], priority: 10, stack: 4096}
- {stack: ~, <<: [{priority: 3}, *first], name: log, period: *second}
`},
}

func TestEverySavedFormGivesTheSameTasks(t *testing.T) {
	want := []string{"Größe 2500 4096 10", "log 1000000 3072 3"}
	for _, c := range savedForms {
		for _, name := range []string{c.name, "stdin"} {
			set, err := Parse(name, []byte(c.text), nil)
			if err != nil {
				t.Errorf("%s: %v", c.name, err)
				continue
			}
			var got []string
			for _, task := range set.Tasks {
				got = append(got, fmt.Sprint(task.Name, " ", task.Period, task.Stack, task.Priority))
			}
			if !cmp.Equal(got, want) {
				t.Errorf("%s as %s: got %q", c.name, name, got)
			}
		}
	}
}

func TestPointsAndCommas(t *testing.T) {
	const refused = 0
	for _, c := range []struct {
		separator, period, neighbour string // YAML has no separator
		want                         uint64
		warned                       bool
	}{
		{separator: "", period: "2.500ms", want: 2500},
		{separator: ",", period: "2.500ms", want: 2500},
		{separator: ",", period: "33.333", want: 33_333},
		{separator: "", period: "1.000", want: 1000, warned: true},
		{separator: ",", period: "2.500us", want: 3, warned: true},
		{separator: ",", period: "1.000", neighbour: "2.5", want: 1000},
		{separator: "", period: "2,5ms", want: 2500},
		{separator: "", period: "1,000", neighbour: "2.5", want: refused},
		{separator: "", period: "1.000", neighbour: "2,5", want: refused},
		{separator: ",", period: "1,000", want: refused},
		{separator: ",", period: "1,000", neighbour: "2.5", want: 1_000_000},
		{separator: ",", period: "1.000", neighbour: "2,5", want: 1_000_000},
		{separator: ";", period: "1,000", want: refused},
		{separator: ";", period: "1.000", want: refused},
		{separator: "\t", period: "2.500", want: refused},
		{separator: ";", period: "1,000", neighbour: "0,125", want: 1000},
		{separator: ";", period: "1.000", neighbour: "1.000.000", want: 1_000_000},
		{separator: ";", period: "1.000", neighbour: "2.5ms", want: refused},
		{separator: ";", period: "2,500ms", neighbour: "2,5ms", want: 2500},
		{separator: ";", period: "2,5000", want: 2500},
		{separator: ";", period: "1234,567", want: 1_234_567},
		{separator: ";", period: "1.234,5", want: 1_234_500},
		{separator: ";", period: "1,234.5", want: 1_234_500},
	} {
		text := fmt.Sprintf("tasks:\n- {name: a, period: %q, deadline: %q}", c.period, c.neighbour)
		if c.separator != "" {
			text = strings.ReplaceAll(fmt.Sprintf("name|period|deadline\na|%q|%q", c.period, c.neighbour), "|", c.separator)
		}
		set, err := Parse("t", []byte(text), nil)
		switch {
		case err != nil:
			if c.want != refused || !strings.Contains(err.Error(), "is ambiguous") || strings.Contains(err.Error(), "\n") {
				t.Errorf("%+v: %v", c, err)
			}
		case set.Tasks[0].Period != c.want || (len(set.Warnings) > 0) != c.warned:
			t.Errorf("%+v: got %d, with warnings %q", c, set.Tasks[0].Period, set.Warnings)
		}
	}
}

// refusedForms are a name, a file, and how its one error starts.
var refusedForms = [][3]string{
	{"t.csv", "name;period\na;1.000", `t.csv:2:3: period "1.000" is ambiguous: its point could be a decimal mark or group thousands; write 1 or 1000`},
	{"t.csv", "name;period\na;33,333 ms", `t.csv:2:3: period "33,333 ms" is ambiguous: its comma could be a decimal mark or group thousands; write 33.3330ms or 33333ms`},
	{"t.csv", "name;period\na;1.000\nb;2.5\nc;2,5", `t.csv:2:3: period "1.000" is ambiguous`},
	{"t.csv", "name,period,core\na,1,000", `t.csv:2:5: the comma in "1,000" ends the cell`},
	{"t.csv", "name;period\na;1.5.2024", `t.csv:2:3: period "1.5.2024" is not a number`},
	{"t.csv", "name;period\na;10 20", `t.csv:2:3: period "10 20" is not a number`},
	{"t.csv", "name,period\na,10³", `t.csv:2:3: period "10³" is not a number`},
	{"t.csv", "name,period\na,1e999999999", `t.csv:2:3: period "1e999999999" is not a number`},
	{"t.csv", "name,period\na,5mHz", `t.csv:2:3: period "5mHz" is ambiguous: mHz could be millihertz or megahertz`},
	{"t.csv", "name,rate (MHz)\na,0.001", `t.csv:2:3: period "0.001" is ambiguous: MHz could be`},
	{"t.csv", "name,period\na,1Ms", `t.csv:2:3: period "1Ms" is ambiguous: Ms is megaseconds`},
	{"t.csv", "name,period\na,5m", `t.csv:2:3: period "5m" is ambiguous: m could be minutes`},
	{"t.csv", "name,period (ticks)\na,5", `t.csv:2:3: period "5" is in its column's unit, "ticks", which does not fit`},
	{"t.csv", "name,period,offset_ms\na,5,-1", `t.csv:2:5: offset "-1" is negative`},

	{"t.csv", "name,period\n\xc4\xe0\xf2\xf7\xe8\xea,1", `t.csv:2:1: the file is not UTF-8, and its code page is unknown: in Windows-1252 this would read "Äàò÷èê"`},
	{"t.csv", "name,period\nfan \xb7\xe7,1", "t.csv:2:5: the file is not UTF-8, and its code page is unknown"},
	{"t.csv", "name,period\na\x81,1", "t.csv:2:1: the file is not UTF-8, and its code page is unknown"},
	{"t.csv", "name,period\né\xe9,1", "t.csv:2:2: byte 0xE9 is not UTF-8"},
	{"t.csv", "\uFEFFname,period\n\xe9,1", "t.csv:2:1: byte 0xE9 is not UTF-8"},
	{"t.csv", inUTF16(binary.LittleEndian, "\uFEFFname,period\na,1") + "0", "t.csv:2:4: the UTF-16 text is damaged"},
	{"t.csv", "name,period\na\x00,1", "t.csv:2:2: there is a NUL byte"},
	{"t.xlsx", "PK\x03\x04", "t.xlsx: this is a workbook"},

	{"t.csv", "Robot\r\n\r\nname;period\r\n\"a\r\nb\";1\r\n温度;x", `t.csv:6:4: period "x"`},
	{"t.csv", "Robot\nname;perod\na;1", `t.csv:2:6: the header has no period column, and "perod" is unknown; did you mean "period"?`},
	{"t.csv", "a,1\nb,2", "t.csv:1:1: the header has no name column"},
	{"t.csv", "name,period,5\"\na,1", "t.csv:1:14: not valid CSV"},
	{"t.csv", "name,period,Period (us)\na,1", `t.csv:1:13: column "Period (us)" is the second period column`},
	{"t.csv", "name,period\na,1\nb,2\nTotal,3", `t.csv:4:1: "Total" looks like a row of totals`},
	{"t.csv", "name,period\na,\x1b[2J\u202e", `t.csv:2:3: period "\x1b[2J\u202e" is not`},

	{"t.yaml", "tasks:\n  - name: a\n    period: 1\n   core: 1", "t.yaml:4:4: not valid YAML: did not find expected '-' indicator"},
	{"t.yaml", "tasks:\n  - name: a\n\tperiod: 1", "t.yaml:3:1: not valid YAML: found a tab character that violates indentation; indent with spaces"},
	{"t.yaml", "target:\u00a0esp32\ntasks: []", "t.yaml:1:8: not valid YAML: mapping values are not allowed in this context; replace the no-break space"},
	{"t.yaml", "tasks:\n- name: 'a\n  period: 1\n", "t.yaml:2:9: not valid YAML: found unexpected end of stream; close the quote"},
	{"t.yaml", "tasks:\n- name: a\n  period:1\n- b", "t.yaml:3:3: not valid YAML: could not find expected ':'; write each key as"},
	{"t.yaml", "tasks:\n- {name: a\n- {name: b}", "t.yaml:3:3: not valid YAML: did not find expected ',' or '}'; close the bracket that opens at 2:3"},
	{"t.yaml", "tasks:\n- {<<: *a}", "t.yaml:2:8: not valid YAML: unknown anchor 'a'"},
	{"t.yaml", "tasks:\n- é\x1b", "t.yaml:2:4: not valid YAML: control characters"},
	{"t.yaml", "tasks: []\n---\n---\ntasks: []", "t.yaml:3:1: a second YAML document"},
	{"t.yaml", "tasks:\n- {name: a, period: 2,5ms}", `t.yaml:2:23: unknown key "5ms"; inside { }, a comma ends the value`},
	{"t.yaml", "tasks:\n- {name: a, period:1}", `t.yaml:2:13: unknown key "period:1"; put a space after the colon`},
	{"t.yaml", "tasks:\n- name: a\n  period: 1\n\u00a0\u00a0stack: 999", `t.yaml:4:1: unknown key "\u00a0\u00a0stack"; replace any no-break space`},
	{"t.yaml", "tasks:\n- {name: a, rate: 1}", `t.yaml:2:13: unknown key "rate"; did you mean "period"?`},
	{"t.yaml", "tasks:\n- {name: a, period: 1, prio: 1}", `t.yaml:2:24: unknown key "prio"; did you mean "priority"?`},
	{"t.yaml", "tasks:\n- {name: a, period: 1, target: esp32}", `t.yaml:2:24: unknown key "target"; it applies to the whole file`},
	{"t.yaml", "tasks:\n- {name: a, period: 1}\ncore: 1", `t.yaml:3:1: unknown key "core"; it belongs to a task`},
	{"t.yaml", "tasks:\n- {name: a, period: 1, Period: 2}", "t.yaml:2:24: period is already given on line 2"},
	{"t.yaml", "tasks:\n- {name: Null, period: 1}", `t.yaml:2:10: to YAML, "Null" means no value`},
	{"t.yaml", "tasks:\n- {name: !fast loop, period: 1}", `t.yaml:2:10: YAML takes "!fast" for a tag`},
	{"t.yaml", "defaults: &d {period: 1}\ntasks:\n- {name: a, <<: *d}", `t.yaml:1:1: unknown key "defaults"; a key that only holds anchors must start with x-`},
	{"t.yaml", "tasks:\n- {name: a, <<: 1}", "t.yaml:2:17: << merges a mapping"},
	{"t.yaml", "x-d: &d {period: 0}\ntasks:\n- {name: a, <<: *d}\n- {name: b, <<: *d}", `t.yaml:1:18: period "0" must be more than zero`},
}

func TestRefusedFormsNameTheCause(t *testing.T) {
	for _, c := range refusedForms {
		_, err := Parse(c[0], []byte(c[1]), nil)
		if err == nil || !strings.HasPrefix(err.Error(), c[2]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q:\n got %v\nwant one line that starts %s", c[1], err, c[2])
		}
	}
}

func TestAUnitsRowMayNotContradictTheHeader(t *testing.T) {
	if _, err := Parse("t.csv", []byte("name,period (ms)\n,us\na,1"), nil); err == nil {
		t.Error("no error")
	}
}

func TestGuessesAreShown(t *testing.T) {
	for text, want := range map[string]string{
		"name,period\na,9\xb5s":                 "",
		"name,period\nle caf\xe9,1\n\xe0,1":     `t.csv:2:4: warning: the file is not UTF-8, so it is read as Windows-1252, which gives "café" here`,
		"Times in µs\nname,period\na,1":         "t.csv:1:10: warning: a unit outside the table has no effect",
		"Times in µs\nname,period (µs)\na,1":    "",
		"Robot\nTarget,esp32\nname,period\na,1": "t.csv:2:1: warning: ignoring this line above the header; a CSV file's settings come from flags, here --target",
		"name,period,\na,2,5\nb,3,5":            `t.csv:2:5: warning: ignoring "5" and the rest of its column`,
		"name,period\n#a,1":                     `t.csv:2:1: warning: "#a" is read as a task`,
		"name,period,wcet min\na,1,3":           `t.csv:1:13: warning: ignoring the unknown column "wcet min"`,
	} {
		got := strings.Join(mustParse(t, "t.csv", text, nil).Warnings, "\n")
		if !strings.HasPrefix(got, want) || strings.Contains(got, "\n") || want == "" && got != "" {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestErrorsComeTogetherInFileOrder(t *testing.T) {
	for name, c := range map[string][2]string{
		"t.yaml": {"tasks:\n- {nmae: a, period: 0, core: 2}\n- {name: b}\ntarget: x", "2:4 2:21 2:30 3:3 4:9"},
		"t.csv":  {"name,period,core\na,0,2\nb\nc\"d,1", "2:3 2:5 3:1 4:2"},
	} {
		_, err := Parse(name, []byte(c[0]), nil)
		var places []string
		for line := range strings.Lines(fmt.Sprint(err)) {
			where, _, _ := strings.Cut(strings.TrimPrefix(line, name+":"), ": ")
			places = append(places, where)
		}
		if got := strings.Join(places, " "); got != c[1] {
			t.Errorf("got errors at %s, want %s:\n%v", got, c[1], err)
		}
	}
}

func TestAwkwardNames(t *testing.T) {
	for name, want := range map[string]string{
		"main": "main_task", "idle": "idle_task", "default": "default_task", "count": "count_task", "2nd": "t_2nd_task",
		"温度": "u6e29u5ea6_task", "ETS": "", "wpa2": "", "nimble host": "", "gpio new etm": "", "Chronos": "",
	} {
		set, err := Parse("t.csv", []byte("name,period\n"+name+",1"), nil)
		if err != nil && (want != "" || !strings.Contains(err.Error(), "`id`")) || err == nil && set.Tasks[0].Function != want {
			t.Errorf("%s: got %+v, %v; want %q", name, set, err, want)
		}
	}
	for function, want := range map[string]bool{"vTaskDelay": true, "uint8_t": true, "__job": true, "vTaskBlink": false, "vTaskCode": false, "vBlinkTask": false, "join": false} {
		if isTaken(function) != want {
			t.Errorf("%s: want taken to be %v", function, want)
		}
	}
}

func TestRealTaskSetsSurviveAGermanExcel(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "tasksets"), "*.csv"))
	if len(files) == 0 {
		t.Fatal("no task sets")
	}
	byDeadline := map[string]string{"priorities": "deadline"}
	for _, file := range files {
		text := string(testenv.Read(t, file))
		saved := inUTF16(binary.LittleEndian, "\uFEFFsep=;\r\n"+strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(text))
		if diff := cmp.Diff(periods(mustParse(t, file, text, byDeadline)), periods(mustParse(t, file, saved, byDeadline))); diff != "" {
			t.Errorf("%s:\n%s", file, diff)
		}
	}
}
