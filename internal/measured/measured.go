// Package measured reads the tables of chronos_print_stats() out of a saved monitor log.
package measured

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chronosgen/taskset"
)

// A Task has the largest figures of any table in the log. Execution is in microseconds, and zero if no job has ended.
type Task struct{ Execution, DeadlineMisses uint64 }

const longestLine = 16 << 20

var (
	colour = regexp.MustCompile(`(?:\x1b|\^\[|␛|<0x1[bB]>)?\[[0-9;]*m`)
	// The last bar shows that no digit has been cut off.
	measuredRow = regexp.MustCompile(`chronos: \| (\w+) *\|(?: *\d+ \|){2} *(\d{1,15}) \| *(\d{1,15}) \|(?: *\d+ \|){2}`)
	anyHeader   = regexp.MustCompile(`chronos: \| task *\| *jobs \|`)
)

// Read returns what the log has on each of the tasks, and the ids in it that are none of theirs.
func Read(log io.Reader, tasks []taskset.Task) (observed []Task, strangers []string, err error) {
	byID := map[string]*Task{}
	observed = make([]Task, len(tasks))
	for i, task := range tasks {
		byID[task.ID] = &observed[i]
	}
	hasHeader, hasRow := false, false
	lines := bufio.NewScanner(log)
	lines.Buffer(nil, longestLine)
	for lines.Scan() {
		// The tables are ASCII, so without its zeros UTF-16 reads as that.
		line := strings.ReplaceAll(lines.Text(), "\x00", "")
		if !strings.Contains(line, "chronos") {
			continue
		}
		line = colour.ReplaceAllString(line, "")
		hasHeader = hasHeader || anyHeader.MatchString(line)
		for _, row := range measuredRow.FindAllStringSubmatch(line, -1) {
			if task := byID[row[1]]; task != nil {
				task.DeadlineMisses, task.Execution, hasRow = max(task.DeadlineMisses, number(row[2])), max(task.Execution, number(row[3])), true
			} else if !slices.Contains(strangers, row[1]) {
				strangers = append(strangers, row[1])
			}
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, nil, fmt.Errorf("%w; name a saved monitor log", lines.Err())
	case hasRow:
		return observed, strangers, nil
	case strangers != nil:
		return nil, nil, fmt.Errorf("its tasks, such as %s, are none of the task file's; name the log of that file's firmware", strangers[0])
	case hasHeader:
		return nil, nil, errors.New("its table has no execution times; set `measure: true`, generate, and save the log of that firmware")
	}
	return nil, nil, errors.New("it has no table from chronos_print_stats(); set `measure: true`, call that function, and save the monitor's output")
}

// number reads digits that are few enough to fit.
func number(digits string) uint64 {
	n, _ := strconv.ParseUint(digits, 10, 64)
	return n
}

// Apply returns a set in which each WCET is at least what was observed.
func Apply(set *taskset.Set, observed []Task) *taskset.Set {
	applied := *set
	applied.Tasks = slices.Clone(set.Tasks)
	for i, task := range observed {
		applied.Tasks[i].WCET = max(set.Tasks[i].WCET, task.Execution)
	}
	return &applied
}
