package table

import (
	"cmp"
	"regexp"

	"chronosgen/taskset/internal/keys"
)

// topics recognise a column's subject from a word of its title. That is enough for a hint or a doubt,
// and too little to read the column by.
var topics = []struct {
	key   string
	words *regexp.Regexp
}{
	{"deadline", regexp.MustCompile(`deadline|\b(?:dl|ddl|due|within|(?:time|latency|response) (?:limit|budget)|(?:max\w*\.?|required|allowed) (?:latency|response))\b`)},
	{"blocking", regexp.MustCompile(`blocking|blocked|critical section`)},
	{"io_wait", regexp.MustCompile(`\bi.?o.?wait`)},
	{"wcet", regexp.MustCompile(`wcet|\bexec(?:ution)?\b|\b(?:run|cpu) ?time\b|\A(?:worst.?case|max(?:imum|\.)?)(?: time| duration)?\z`)},
	{"priority", regexp.MustCompile(`\bprio`)},
}

// A title such as DeadlineMissCount has no boundaries between its words.
var isOtherSubject = regexp.MustCompile(`\b(?:miss(?:es|ed)?|met|count|slack|non.?blocking)\b|deadlines?(?:miss|met\b|slack)|misseddeadline`)

func topicOf(name string) string {
	for _, topic := range topics {
		if topic.words.MatchString(name) && !isOtherSubject.MatchString(name) {
			return topic.key
		}
	}
	return ""
}

var (
	worstCase    = regexp.MustCompile(`(?i)max|worst|peak|longest|margin`)
	hardDeadline = regexp.MustCompile(`\b(?:hard|firm|strict|min|shortest)`)
)

// overlookedKey is for an ignored column. It names what the column seems to give, if leaving that out
// could prove a deadline that is missed. Priorities and cores cannot, since the firmware gets the plan's.
func (t *Reader) overlookedKey(c column) string {
	read := t.columns
	key := cmp.Or(topicOf(c.name), c.key.Name, t.rules.Meant(c.name, t.rules.Task.Names()))
	at := indexOfKey(read, key)
	var matters bool
	switch key {
	case "deadline":
		matters = at < 0 || hardDeadline.MatchString(c.name)
	case "blocking", "io_wait":
		matters = at < 0 || worstCase.MatchString(c.title)
	case "wcet":
		matters = at >= 0 && !worstCase.MatchString(read[at].title) && (worstCase.MatchString(c.title) || c.name == "wcet" && read[at].isSynonym)
	}
	if !matters || c.unit != "" && keys.IsBytes(c.unit) {
		return ""
	}
	return key
}
