package taskset

import (
	"cmp"
	"regexp"
)

// topics recognise a column's subject from a word of its title. That is enough for a hint or a doubt,
// and too little to read the column by.
var topics = []struct {
	key   string
	words *regexp.Regexp
}{
	{"deadline", regexp.MustCompile(`deadline|\b(?:dl|ddl|due|within|(?:time|latency|response) (?:limit|budget)|(?:max\w*\.?|required|allowed) (?:latency|response))\b`)},
	{"blocking", regexp.MustCompile(`blocking|blocked|critical section`)},
	{"wcet", regexp.MustCompile(`wcet|\bexec(?:ution)?\b|\b(?:run|cpu) ?time\b`)},
	{"priority", regexp.MustCompile(`\bprio`)},
}

var countsMisses = regexp.MustCompile(`\bmiss|deadlinemiss`)

func topicOf(name string) string {
	for _, topic := range topics {
		if topic.words.MatchString(name) && !countsMisses.MatchString(name) {
			return topic.key
		}
	}
	return ""
}

var worstCase = regexp.MustCompile(`(?i)max|worst|peak|longest|margin`)

// overlookedKey is for an ignored column. It names what the column seems to give, if leaving that out
// could prove a deadline that is missed. Priorities and cores cannot, since the firmware gets the plan's.
func (c column) overlookedKey(read []column) string {
	switch key := cmp.Or(topicOf(c.name), c.key, meantKey(c.name, taskKeys)); key {
	case "deadline", "blocking":
		if !hasKey(read, key) {
			return key
		}
	case "wcet":
		at := indexOfKey(read, key)
		if at >= 0 && !worstCase.MatchString(read[at].title) && (worstCase.MatchString(c.title) || c.name == "wcet" && read[at].isSynonym) {
			return key
		}
	}
	return ""
}
