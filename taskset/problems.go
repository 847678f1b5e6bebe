package taskset

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"chronosgen/internal/suggest"
)

const (
	maxProblemsShown = 100
	// Past maxProblems the file is hardly a task file, and the readers give up.
	maxProblems = 1000
	// maxEcho is how many characters of a value a message repeats.
	maxEcho = 80
)

// A place is in the file, or is a flag. Its zero value is the file as a whole. Columns count
// characters, not bytes.
type place struct {
	line, column int
	flag         string
}

func comparePlaces(a, b place) int {
	return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.column, b.column))
}

type problem struct {
	at      place
	message string
}

// A parser collects what is wrong with a file, so that one run reports all of it.
type parser struct {
	file       string
	convention convention
	// unit is that of bare times, or empty if the user has named none.
	unit  string
	tally unitTally
	// titleWarning is about a unit above a header, and holds unless the user names one.
	titleWarning *problem
	// smallerFirstNote is text beside a table which says that the smallest priority is the most urgent.
	smallerFirstNote *value

	problems []problem
	reported map[problem]bool
	// explained has the places whose cause is known, where a vaguer message would only distract.
	explained map[place]bool
	// curable has the first error that each setting would cure.
	curable          map[string]problem
	remedy           *remedy
	warnings         []problem
	doubts           []string
	roundingWarnings []string
}

func newParser(file string) *parser {
	return &parser{
		file: printable(file), reported: map[problem]bool{}, explained: map[place]bool{}, curable: map[string]problem{},
		tally: unitTally{map[string]value{}, map[string]bool{}},
	}
}

func (p *parser) where(at place) string {
	switch {
	case at.flag != "":
		return at.flag
	case at.line > 0:
		return fmt.Sprintf("%s:%d:%d", p.file, at.line, at.column)
	}
	return p.file
}

func (p *parser) errorf(at place, format string, args ...any) {
	if p.hasEnough() || p.explained[at] {
		return
	}
	// An anchor's mistake comes up once for each task that uses it.
	if found := (problem{at, message(format, args...)}); !p.reported[found] {
		p.reported[found] = true
		p.problems = append(p.problems, found)
	}
}

// explain reports an error, and makes it the last at its place.
func (p *parser) explain(at place, format string, args ...any) {
	p.errorf(at, format, args...)
	p.explained[at] = true
}

func (p *parser) hasEnough() bool { return len(p.problems) >= maxProblems }

func (p *parser) forgetProblems() {
	p.problems = nil
	clear(p.reported)
	clear(p.explained)
}

func (p *parser) warnf(at place, format string, args ...any) {
	p.warnings = append(p.warnings, problem{at, message(format, args...)})
}

func (p *parser) warningLines() (lines []string) {
	for _, warning := range mergeRepeats(p.warnings, false) {
		lines = append(lines, p.warning(warning.at, warning.message))
	}
	return lines
}

// doubt takes none of the file's text, since reports print it as it is.
func (p *parser) doubt(reason string) {
	if !slices.Contains(p.doubts, reason) {
		p.doubts = append(p.doubts, reason)
	}
}

func (p *parser) warning(at place, text string) string { return p.where(at) + ": warning: " + text }

func (p *parser) err() error {
	if len(p.problems) == 0 && p.remedy == nil {
		return nil
	}
	return fileError{p}
}

// A fileError has a line for each problem.
type fileError struct{ *parser }

func (e fileError) Error() string { return e.ForCommand("") }

// ForCommand is the error as a program prints it that was run with this command line.
func (e fileError) ForCommand(command string) string {
	byPlace := func(a, b problem) int { return comparePlaces(a.at, b.at) }
	problems := mergeRepeats(slices.SortedStableFunc(slices.Values(e.problems), byPlace), e.hasEnough())
	if e.remedy != nil {
		problems = append(problems, problem{e.remedy.at, e.remedy.text(printable(command))})
		slices.SortStableFunc(problems, byPlace)
	}
	var lines []string
	for _, problem := range problems[:min(len(problems), maxProblemsShown)] {
		lines = append(lines, e.where(problem.at)+": "+problem.message)
	}
	if more := len(problems) - maxProblemsShown; more > 0 && e.hasEnough() {
		lines = append(lines, fmt.Sprintf("%s: and at least %d more", e.file, more))
	} else if more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more", e.file, more))
	}
	return strings.Join(lines, "\n")
}

// An echo is a string in a message. Text from the file is always printed with %q, which cuts it short.
type echo string

func (e echo) Format(out fmt.State, verb rune) {
	text := string(e)
	if verb == 'q' {
		text = strconv.Quote(clip(text))
	}
	_, _ = out.Write([]byte(text)) // into fmt's own buffer
}

// message formats one short line that is safe to send to a terminal.
func message(format string, args ...any) string {
	echoes := slices.Clone(args)
	for i, arg := range echoes {
		if text, ok := arg.(string); ok {
			echoes[i] = echo(text)
		}
	}
	return printable(fmt.Sprintf(format, echoes...))
}

func clip(text string) string {
	count := 0
	for i := range text {
		if count++; count > maxEcho {
			return text[:i] + "..."
		}
	}
	return text
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, text)
}

// meantKey guesses which key an unknown key or column stands for, or returns "".
func meantKey(word string, keys []string) string {
	c := columnFor(word)
	if slices.Contains(keys, c.key) {
		return c.key
	}
	if key := synonymOf(c.name); slices.Contains(keys, key) {
		return key
	}
	if nearest := suggest.Nearest(word, keys); nearest != "" {
		return nearest
	}
	if key := columnAliases[suggest.Nearest(c.name, []string{"task", "frequency"})].key; slices.Contains(keys, key) {
		return key
	}
	return ""
}

func didYouMean(key string) string {
	if key == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", key)
}
