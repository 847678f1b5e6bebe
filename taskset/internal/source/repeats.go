package source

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
func (p Problem) cause() string {
	if strings.HasPrefix(p.Message, "unknown key") || strings.HasPrefix(p.Message, "ignoring the unknown column") {
		return p.Message
	}
	return particulars.ReplaceAllString(p.Message, "")
}

// haveOneCause is for messages that differ only in their particulars. Two with different values are more
// likely two slips.
func haveOneCause(all []Problem) bool {
	first, last := all[0], all[len(all)-1]
	switch {
	case first.At.Line == 0 || len(all) == 1:
		return false
	case !slices.ContainsFunc(all, func(p Problem) bool { return p.Message != first.Message }):
		return true
	}
	return first.At.Line != last.At.Line && (len(all) > 2 || first.hasOneCause)
}

// mergeRepeats leaves one message for each cause that comes up row after row, and has it name the other lines.
func mergeRepeats(problems []Problem, incomplete bool) []Problem {
	alike := map[string][]Problem{}
	for _, p := range problems {
		alike[p.cause()] = append(alike[p.cause()], p)
	}
	isMerged := map[string]bool{}
	for cause, all := range alike {
		isMerged[cause] = haveOneCause(all)
	}
	var merged []Problem
	for _, p := range problems {
		switch all := alike[p.cause()]; {
		case !isMerged[p.cause()]:
			merged = append(merged, p)
		case p == all[0]:
			p.Message += " (" + repeatsText(all[1:], incomplete) + ")"
			merged = append(merged, p)
		}
	}
	return merged
}

func repeatsText(others []Problem, incomplete bool) string {
	const mostLines = 10
	var lines []string
	for _, p := range others[:min(len(others), mostLines)] {
		lines = append(lines, strconv.Itoa(p.At.Line))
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
