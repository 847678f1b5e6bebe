package taskset

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// particulars are the quoted values and the numbers in a message.
var particulars = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[0-9]+`)

// A cause is what the messages about one mistake have in common, such as a column in another unit.
func (p problem) cause() string {
	if strings.HasPrefix(p.message, "unknown key") || strings.HasPrefix(p.message, "ignoring the unknown column") {
		return p.message
	}
	return particulars.ReplaceAllString(p.message, "")
}

// Messages that end with one of these have one cause, whatever their values.
const (
	notPeriodic = "or if its task is not periodic, take the row out and count its load as `background`"
	fourBytes   = "give it in bytes, four for each word"
)

// haveOneCause is for messages that differ only in their particulars. Two with different values are more
// likely two slips.
func haveOneCause(all []problem) bool {
	first, last := all[0], all[len(all)-1]
	switch {
	case first.at.line == 0 || len(all) == 1:
		return false
	case !slices.ContainsFunc(all, func(p problem) bool { return p.message != first.message }):
		return true
	}
	return first.at.line != last.at.line && (len(all) > 2 || strings.HasSuffix(first.message, notPeriodic) || strings.HasSuffix(first.message, fourBytes))
}

// mergeRepeats leaves one message for each cause that comes up row after row, and has it name the other lines.
func mergeRepeats(problems []problem, incomplete bool) []problem {
	alike := map[string][]problem{}
	for _, p := range problems {
		alike[p.cause()] = append(alike[p.cause()], p)
	}
	isMerged := map[string]bool{}
	for cause, all := range alike {
		isMerged[cause] = haveOneCause(all)
	}
	var merged []problem
	for _, p := range problems {
		switch all := alike[p.cause()]; {
		case !isMerged[p.cause()]:
			merged = append(merged, p)
		case p == all[0]:
			p.message += " (" + repeatsText(all[1:], incomplete) + ")"
			merged = append(merged, p)
		}
	}
	return merged
}

func repeatsText(others []problem, incomplete bool) string {
	const mostLines = 10
	var lines []string
	for _, p := range others[:min(len(others), mostLines)] {
		lines = append(lines, strconv.Itoa(p.at.line))
	}
	text := "likewise on line "
	if lines = slices.Compact(lines); len(lines) > 1 {
		text = "likewise on lines "
	}
	text += strings.Join(lines, ", ")
	switch more := len(others) - mostLines; {
	case more > 0 && incomplete:
		text += fmt.Sprintf(", and at least %d more", more)
	case more > 0:
		text += fmt.Sprintf(", and %d more", more)
	}
	return text
}
