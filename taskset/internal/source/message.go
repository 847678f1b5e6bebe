package source

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxEcho is how many characters of a value a message repeats.
const maxEcho = 80

// An echo is a string in a message. Text from the file is always printed with %q, which cuts it short.
type echo string

func (e echo) Format(out fmt.State, verb rune) {
	text := string(e)
	if verb == 'q' {
		text = strconv.Quote(Clip(text))
	}
	_, _ = out.Write([]byte(text)) // into fmt's own buffer
}

// Message formats one short line that is safe to send to a terminal.
func Message(format string, args ...any) string {
	echoes := slices.Clone(args)
	for i, arg := range echoes {
		if text, ok := arg.(string); ok {
			echoes[i] = echo(text)
		}
	}
	return Printable(fmt.Sprintf(format, echoes...))
}

// Clip cuts text to the length that a message repeats.
func Clip(text string) string {
	count := 0
	for i := range text {
		if count++; count > maxEcho {
			return text[:i] + "..."
		}
	}
	return text
}

// Printable replaces what a terminal or a comment would not take as text.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return '?'
		}
		return r
	}, text)
}
