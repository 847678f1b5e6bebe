package taskset

import (
	"slices"
	"strings"

	"chronosgen/taskset/internal/source"
)

// A fileError has a line for each problem.
type fileError struct {
	log    *source.Log
	remedy remedy
	// isTable says that Import would take the file, and importCommand is how a program offers that.
	isTable       bool
	importCommand string
}

func (e fileError) Error() string { return e.ForCommand("") }

// Offering returns the error with a command that imports the file, if that would help.
func (e fileError) Offering(importCommand string) error {
	if (e.isTable || e.log.MissingColumns != nil) && !slices.ContainsFunc(e.log.Errors, isInFlag) {
		e.importCommand = source.Printable(importCommand)
	}
	return e
}

// ForCommand is the error as a program prints it that was run with this command line.
func (e fileError) ForCommand(command string) string {
	if e.log.Errors == nil && e.remedy != nil {
		return e.log.ErrorText(e.remedy.problem(source.Printable(command), e.offer()))
	}
	var further []source.Problem
	if e.remedy != nil {
		further = append(further, e.remedy.problem("", "")) // a whole command would fail again
	}
	if e.offer() == "" {
		return e.log.ErrorText(further...)
	}
	// With the warnings, one run shows all that could not be read.
	return strings.Join(append(e.log.WarningLines(), e.log.ErrorText(further...), e.log.File+": "+e.offer()), "\n")
}

func (e fileError) offer() string {
	switch {
	case e.importCommand == "":
		return ""
	case !slices.Contains(e.log.MissingColumns, "period"):
		return "`" + e.importCommand + "` turns this table into a chronos.yaml that you can correct"
	}
	return "to say what each column is, and get a chronos.yaml that you can correct, use `" + e.importCommand +
		" --column TITLE=" + strings.Join(e.log.MissingColumns, " --column TITLE=") + "`"
}

func isInFlag(p source.Problem) bool { return p.At.Flag != "" }
