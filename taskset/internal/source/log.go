package source

import (
	"fmt"
	"slices"
	"strings"
)

const (
	maxErrorsShown = 100
	// Past maxErrors the file is hardly a task file, and the readers give up.
	maxErrors = 1000
)

// A Problem is an error or a warning.
type Problem struct {
	At      Place
	Message string
	// IsNote says that a warning only tells what was done, and asks for no decision.
	IsNote bool
	// hasOneCause says that problems like it in other rows are the same mistake, whatever their values.
	hasOneCause bool
}

// InFileOrder joins lists of problems.
func InFileOrder(lists ...[]Problem) []Problem {
	return slices.SortedStableFunc(slices.Values(slices.Concat(lists...)), func(a, b Problem) int { return a.At.Compare(b.At) })
}

// A Log collects what is wrong with a file, so that one run reports all of it.
type Log struct {
	File             string
	Errors, Warnings []Problem
	// Doubts say where the file may ask for more than was read from it.
	Doubts []string
	// MissingColumns are the required keys for which a table has no title.
	MissingColumns []string

	reported map[Problem]bool
	// explained has the places whose cause is known, where a vaguer message would only distract.
	explained map[Place]bool
}

// NewLog returns an empty log for the named file.
func NewLog(file string) *Log {
	return &Log{File: Printable(file), reported: map[Problem]bool{}, explained: map[Place]bool{}}
}

// Errorf reports an error. Text from the file is to be printed with %q, which cuts it short.
func (l *Log) Errorf(at Place, format string, args ...any) {
	l.add(Problem{At: at, Message: Message(format, args...)})
}

// Habitf reports an error that comes from how the author writes a whole column, and is no slip.
func (l *Log) Habitf(at Place, format string, args ...any) {
	l.add(Problem{At: at, Message: Message(format, args...), hasOneCause: true})
}

// Explainf reports an error, and makes it the last at its place.
func (l *Log) Explainf(at Place, format string, args ...any) {
	l.Errorf(at, format, args...)
	l.explained[at] = true
}

func (l *Log) add(found Problem) {
	// An anchor's mistake comes up once for each task that uses it.
	if !l.IsFull() && !l.explained[found.At] && !l.reported[found] {
		l.reported[found] = true
		l.Errors = append(l.Errors, found)
	}
}

// IsExplained says that Explainf has had the last word on a place.
func (l *Log) IsExplained(at Place) bool { return l.explained[at] }

// IsFull says that no more errors are taken.
func (l *Log) IsFull() bool { return len(l.Errors) >= maxErrors }

// ForgetErrors makes way for an error that accounts for all the others.
func (l *Log) ForgetErrors() {
	l.Errors = nil
	clear(l.reported)
	clear(l.explained)
}

// Warnf reports a warning.
func (l *Log) Warnf(at Place, format string, args ...any) {
	l.Warnings = append(l.Warnings, Problem{At: at, Message: Message(format, args...)})
}

// Notef reports a warning that asks for no decision.
func (l *Log) Notef(at Place, format string, args ...any) {
	l.Warnings = append(l.Warnings, Problem{At: at, Message: Message(format, args...), IsNote: true})
}

// Doubt withholds the verdict on the deadlines. The reason takes none of the file's text, since reports print it as it is.
func (l *Log) Doubt(reason string) {
	if !slices.Contains(l.Doubts, reason) {
		l.Doubts = append(l.Doubts, reason)
	}
}

// Doubtf reports a warning that is a reason for Doubt.
func (l *Log) Doubtf(reason string, at Place, format string, args ...any) {
	l.Warnf(at, format, args...)
	l.Doubt(reason)
}

// Where gives a place as file:line:column.
func (l *Log) Where(at Place) string {
	switch {
	case at.Flag != "":
		return at.Flag
	case at.Line > 0:
		return fmt.Sprintf("%s:%d:%d", l.File, at.Line, at.Column)
	}
	return l.File
}

// WarningLine is how a warning is printed.
func (l *Log) WarningLine(at Place, message string) string {
	return l.Where(at) + ": warning: " + message
}

// WarningLines has a line for each cause.
func (l *Log) WarningLines() (lines []string) {
	for _, warning := range mergeRepeats(InFileOrder(l.Warnings), false) {
		lines = append(lines, l.WarningLine(warning.At, warning.Message))
	}
	return lines
}

// ErrorText has a line for each cause, in file order, with any further problems in their places.
func (l *Log) ErrorText(further ...Problem) string {
	problems := InFileOrder(mergeRepeats(InFileOrder(l.Errors), l.IsFull()), further)
	var lines []string
	for _, problem := range problems[:min(len(problems), maxErrorsShown)] {
		lines = append(lines, l.Where(problem.At)+": "+problem.Message)
	}
	if more := len(problems) - maxErrorsShown; more > 0 && l.IsFull() {
		lines = append(lines, fmt.Sprintf("%s: and at least %d more", l.File, more))
	} else if more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more", l.File, more))
	}
	return strings.Join(lines, "\n")
}
