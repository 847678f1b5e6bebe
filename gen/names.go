package gen

import (
	"fmt"
	"strings"

	"chronosgen/internal/schedule"
)

// nameBytes is what FreeRTOS keeps of a task's name, by ESP-IDF's default.
const nameBytes = 15

// kernelNames returns names that differ in the part that FreeRTOS keeps. A name that does so already
// stays, so that it is whole where CONFIG_FREERTOS_MAX_TASK_NAME_LEN allows.
func kernelNames(tasks []schedule.Task) []string {
	names := make([]string, len(tasks))
	for i, task := range tasks {
		names[i] = task.Name
		if kept := head(task.Name, nameBytes); len(kept) < min(len(task.Name), nameBytes) {
			names[i] = kept // the kernel would cut a character in two
		}
	}
	shortenings := []func(schedule.Task) string{
		func(task schedule.Task) string {
			if len(task.Name) <= nameBytes {
				return task.Name
			}
			return head(task.Name, 6) + "~" + tail(task.Name, 8)
		},
		func(task schedule.Task) string { return head(task.Name, 10) + "~" + checksum([]byte(task.ID))[:4] },
		func(task schedule.Task) string { return head(task.Name, 2) + "~" + checksum([]byte(task.ID))[:12] },
	}
	for _, shorten := range shortenings {
		sharers := map[string]int{}
		for _, name := range names {
			sharers[head(name, nameBytes)]++
		}
		for i, name := range names {
			if sharers[head(name, nameBytes)] > 1 {
				names[i] = shorten(tasks[i])
			}
		}
	}
	return names
}

// head and tail are at most so many bytes of whole characters.
func head(text string, bytes int) string {
	return strings.ToValidUTF8(text[:min(len(text), bytes)], "")
}
func tail(text string, bytes int) string {
	return strings.ToValidUTF8(text[max(0, len(text)-bytes):], "")
}

// cString quotes any text as a C string in plain ASCII.
func cString(text string) string {
	var quoted strings.Builder
	for _, b := range []byte(text) {
		switch {
		case b == '"' || b == '\\' || b == '?': // a ? could start a trigraph
			quoted.Write([]byte{'\\', b})
		case b < ' ' || b > '~':
			// Unlike a hex escape, an octal one ends after three digits.
			fmt.Fprintf(&quoted, `\%03o`, b)
		default:
			quoted.WriteByte(b)
		}
	}
	return `"` + quoted.String() + `"`
}
