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
	if strings.HasPrefix(p.message, "unknown key") {
		return p.message
	}
	return particulars.ReplaceAllString(p.message, "")
}

// mergeRepeats leaves one message for each cause that comes up row after row, and has it name the other
// lines. Two messages that differ in their values are more likely two slips, and both stay.
func mergeRepeats(problems []problem, incomplete bool) []problem {
	alike := map[string][]problem{}
	for _, p := range problems {
		alike[p.cause()] = append(alike[p.cause()], p)
	}
	var merged []problem
	for _, p := range problems {
		all := alike[p.cause()]
		switch {
		case all[0].at.line == 0, all[0].at.line == all[len(all)-1].at.line && !allSame(all), len(all) == 1, len(all) == 2 && !allSame(all):
			merged = append(merged, p)
		case p == all[0]:
			p.message += " (" + repeatsText(all[1:], incomplete) + ")"
			merged = append(merged, p)
		}
	}
	return merged
}

func allSame(problems []problem) bool {
	return !slices.ContainsFunc(problems, func(p problem) bool { return p.message != problems[0].message })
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
