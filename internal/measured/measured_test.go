package measured

import (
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
chronos: | imu  |  400 |        3 |      1 |          290 |         330 |       1804 |
chronos: | gone |  400 |        0 |      0 |           10 |          30 |       1804 |
chronos: | imu  |  600 |        3 |      2 |         999`

var tasks = []taskset.Task{{ID: "task"}, {ID: "imu"}, {ID: "absent"}}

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
	} {
		observed, strangers, err := Read(strings.NewReader(text), tasks)
		if want := []Task{{}, {Execution: 312, DeadlineMisses: 1}, {}}; err != nil || !slices.Equal(observed, want) || !slices.Equal(strangers, []string{"gone"}) {
			t.Errorf("%s: got %v, %v and %v", name, observed, strangers, err)
		}
	}
}

func TestLogsWithNothingToTake(t *testing.T) {
	for text, want := range map[string]string{
		"": "it has no table",
		"chronos: | task | jobs | overruns | misses |\nchronos: | imu | 1 | 0 | 0 |": "its table has no execution times",
		"chronos: | other | 1 | 0 | 0 | 5 | 6 | 700 |":                               "its tasks, such as other,",
	} {
		if _, _, err := Read(strings.NewReader(text), tasks); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
