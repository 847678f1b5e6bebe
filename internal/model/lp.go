package model

import (
	"fmt"
	"strings"
)

// An lpFile is text in the LP format.
type lpFile struct {
	strings.Builder
}

func (lp *lpFile) comment(text string) { lp.WriteString(strings.TrimRight(`\ `+text, " ") + "\n") }

func (lp *lpFile) section(name string) { lp.WriteString(name + "\n") }

func (lp *lpFile) linef(format string, args ...any) { lp.words(fmt.Sprintf(format, args...)) }

// sum writes terms with plus signs between them, after one text and before another.
func (lp *lpFile) sum(before string, terms []string, after string) {
	lp.difference(before, terms, nil, after)
}

func (lp *lpFile) difference(before string, added, subtracted []string, after string) {
	words := []string{before, added[0]}
	for _, term := range added[1:] {
		words = append(words, "+ "+term)
	}
	for _, term := range subtracted {
		words = append(words, "- "+term)
	}
	if after != "" {
		words = append(words, after)
	}
	lp.words(words...)
}

// words writes one statement, on as many lines as it needs: readers limit their length.
func (lp *lpFile) words(words ...string) {
	const width = 100
	column := 0
	for _, word := range words {
		if column > 0 && column+len(word) >= width {
			lp.WriteString("\n  ")
			column = 2
		}
		lp.WriteString(" " + word)
		column += 1 + len(word)
	}
	lp.WriteString("\n")
}
