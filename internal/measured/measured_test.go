package measured

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"chronosgen/taskset"
)

const log = `I (310) main_task: Calling app_main()
chronos: | task | jobs | overruns | misses | execution_us | response_us | free_stack |
chronos: | imu  |  200 |        0 |      0 |          312 |         330 |       1804 |
chronos: | task |    0 |        0 |      0 |            0 |           0 |       2000 |
W (900) wifi: something else
chronos: | imu  |  400 |        3 |      1 |          290 |         340 |       1804 |
chronos: | gone |  400 |        0 |      5 |           10 |          30 |       1804 |
chronos: | imu  |  600 |        4 |      2 |          29`

var tasks = []taskset.Task{{ID: "task"}, {ID: "imu", Name: "The IMU"}, {ID: "absent"}}

func eachLine(before, after string) string {
	return before + strings.ReplaceAll(log, "\n", after+"\n"+before)
}

func TestLogsAsPeopleSaveThem(t *testing.T) {
	for name, text := range map[string]string{
		"plain":           log,
		"CRLF":            eachLine("", "\r"),
		"CR":              strings.ReplaceAll(log, "\n", "\r"),
		"colours":         strings.ReplaceAll(eachLine("\x1b[0;32m", "\x1b[0m"), "imu", "\x1b[1mimu\x1b[0m"),
		"visible escapes": eachLine("␛[0;32m", "␛[0m"),
		"timestamps":      eachLine("2026-01-02 10:11:12.345 -> ", ""),
		"UTF-16":          "\xff\xfe" + strings.Join(strings.Split(eachLine("", "\r"), ""), "\x00"),
		"boot noise":      "\x80\xfe\x00" + strings.Repeat("x", 100_000) + log,
		"from a web page": strings.ReplaceAll(log, " ", "\u00a0"),
		"tabs":            strings.ReplaceAll(log, " |", "\t|"),
		"no spaces":       strings.ReplaceAll(log, " ", ""),
	} {
		observed, strangers, err := Read(strings.NewReader(text), tasks)
		want := []Task{{Name: "task"}, {Name: "imu", Overruns: 4, DeadlineMisses: 2, Execution: 312, Response: 340}, {}}
		if err != nil || !slices.Equal(observed, want) || !slices.Equal(strangers, []Task{{Name: "gone", DeadlineMisses: 5, Execution: 10, Response: 30}}) {
			t.Errorf("%s: got %v, %v and %v", name, observed, strangers, err)
		}
	}
}

func printedRow(name string, overruns, misses, execution, response int) string {
	return fmt.Sprintf("chronos: | %-15s | %10d | %10d | %10d | %12d | %12d | %10d |\n", name, 900, overruns, misses, execution, response, 1500)
}

func TestARowTornAnywhere(t *testing.T) {
	first, torn := printedRow("imu", 0, 0, 5, 6), printedRow("imu", 20, 10, 3400, 5600)
	want := Task{Name: "imu", Overruns: 20, DeadlineMisses: 10, Execution: 3400, Response: 5600}
	for name, tear := range map[string]string{
		"a log line":     "I (77) wifi: up\n",
		"two log lines":  "\x1b[0;33mW (10:11:12.345) wifi: 5 | 6\x1b[0m\r\nE (78) wifi: down\r\n",
		"a timestamp":    "I (77) wifi: up\n10:11:12.345 ",
		"a wrapped line": "\n",
		"printf":         "(hello)\n",
	} {
		for at := range len(torn) - 1 {
			text := first + torn[:at] + tear + torn[at:]
			observed, strangers, err := Read(strings.NewReader(text), tasks)
			// Where the name is lost, the figures must still be somebody's.
			if len(strangers) == 1 && at <= len("chronos: | imu             ") {
				observed[1], observed[1].Name = strangers[0], "imu"
			}
			if err != nil || observed[1] != want {
				t.Errorf("%s: got %v, %v and %v from\n%s", name, observed, strangers, err, text)
			}
		}
	}
}

func TestWhatIsLeftOfARowCounts(t *testing.T) {
	for text, want := range map[string]Task{
		"chronos: | The IMU | 9 | 3 | 2 |":                                    {Name: "The IMU", Overruns: 3, DeadlineMisses: 2},
		"I (2000) app: The IMU         9 jobs, 3 overruns, 2 deadline misses": {Name: "The IMU", Overruns: 3, DeadlineMisses: 2},
		"chronos: | imu | 9 | 3 | 2":                                          {Name: "imu", Overruns: 3, DeadlineMisses: 2, CutAt: 1},
		"\nchronos: | imu | 9 | 3 |\nrst:0x1":                                 {Name: "imu", Overruns: 3, CutAt: 2},
		"chronos: | imu | 9 | 0 |   25 degrees\n   0 | 7 | 8 | 900 |":         {Name: "imu", Execution: 7, Response: 8},
		"chronos: | imu | 9 I (1) a: b\n| 0 | 1I (2) a: b\n2 | 7 | 8 | 900 |": {Name: "imu", DeadlineMisses: 12, Execution: 7, Response: 8},
		"chronos: | imu | 9 | 1 | 0 |\n| 4 | 5 | 6 |":                         {Name: "imu", Overruns: 1},
		"chronos: | imu | 9 | 0 | 99999999999999999999999 |":                  {Name: "imu", DeadlineMisses: 1<<32 - 1},
	} {
		if observed, _, err := Read(strings.NewReader(text), tasks); err != nil || observed[1] != want {
			t.Errorf("%q: got %v and %v, want %v", text, observed, err, want)
		}
	}
}

func TestLogsWithNothingToTake(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "it has no table",
		"| imu | 1 | 2 | 3 | 4 |": "it has no table",
		"chronos: | task | jobs | overruns | misses |\nchronos: | imu | 1 | 0 | 0 |": "its table has no execution times",
		"chronos: | other | 1 | 0 | 0 | 5 | 6 | 700 |":                               `its tasks, such as "other",`,
	} {
		if _, _, err := Read(strings.NewReader(text), tasks); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
