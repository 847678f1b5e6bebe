package taskset

import (
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// MaxFileSize is the size, in bytes, of the largest task file that Parse reads.
const MaxFileSize = source.MaxFileSize

// Parse reads a task file. The name picks the format, by extension or else by content, and labels
// messages. The data may be UTF-8, UTF-16 or Windows-1252. Overrides are settings by their YAML keys,
// and win over the file's. The error has a line for each problem, as file:line:column: message.
func Parse(name string, data []byte, overrides map[string]string) (*Set, error) {
	log, words := source.NewLog(name), vocabulary()
	doc := readDocument(log, data, table.Rules{Vocabulary: words})
	if doc == nil {
		return nil, fileError{Log: log}
	}
	r := keys.NewReader(log, doc, words.Task)
	var settings Settings
	r.Read(settings.keys(), withOverrides(log, doc.Settings, overrides))
	dropForeignColumns(r, doc.Tasks, settings)
	set := readSet(r, doc, settings)
	if remedy := findRemedy(r, doc, settings); remedy != nil || log.Errors != nil {
		return nil, fileError{Log: log, remedy: remedy}
	}
	checkOrder(log, set.Tasks, doc, settings.Priorities)
	set.OtherReadings = otherReadings(r, doc, settings)
	set.Warnings, set.RoundingWarnings, set.Doubts = log.WarningLines(), r.RoundingWarnings, log.Doubts
	return set, nil
}

func vocabulary() keys.Vocabulary {
	return keys.Vocabulary{Settings: new(Settings).keys(), Task: new(draft).keys(new(Settings)), Load: new(Load).keys()}
}

func readSet(r *keys.Reader, doc *source.Document, settings Settings) *Set {
	return &Set{Settings: settings, Tasks: readTasks(r, doc.Tasks, settings), Background: readLoads(r, doc.Background)}
}

// A fileError has a line for each problem.
type fileError struct {
	*source.Log
	remedy *remedy
}

func (e fileError) Error() string { return e.ForCommand("") }

// ForCommand is the error as a program prints it that was run with this command line.
func (e fileError) ForCommand(command string) string {
	if e.remedy == nil {
		return e.ErrorText()
	}
	return e.ErrorText(source.Problem{At: e.remedy.at, Message: e.remedy.text(source.Printable(command))})
}
