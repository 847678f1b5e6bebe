package yamlfile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// ReadJSON is Read for a file that a program may have written, with other names for our keys.
func ReadJSON(log *source.Log, text string, rules table.Rules) *source.Document {
	comment := firstComment(text)
	doc := (&parser{Log: log, rules: rules, mayBeTable: comment < 0}).read(text)
	// To YAML such a comment is text, and the errors that follow from it would mislead.
	if comment >= 0 && log.Errors != nil {
		log.ForgetErrors()
		log.Errorf(source.PlaceAt(text, comment), "a comment begins here with %s, but JSON has no comments; delete it and any others", text[comment:comment+2])
		return nil
	}
	return doc
}

// firstComment returns the offset of a // or /* that is no part of a string or a word, or -1.
func firstComment(text string) int {
	quoted := false
	for i := 0; i+1 < len(text); i++ {
		switch pair := text[i : i+2]; {
		case pair[0] == '"':
			quoted = !quoted
		case quoted && pair[0] == '\\':
			i++
		case !quoted && (pair == "//" || pair == "/*") && (i == 0 || strings.ContainsRune(" \t\n{}[],\"", rune(text[i-1]))):
			return i
		}
	}
	return -1
}

var surrogatePair = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}`)

// withYAMLEscapes rewrites the one thing in JSON that the YAML library refuses: a character such as an
// emoji, escaped as two halves.
func withYAMLEscapes(text string) string {
	if !json.Valid([]byte(text)) {
		return text
	}
	return surrogatePair.ReplaceAllStringFunc(text, func(escape string) string {
		if escape == `\\` {
			return escape
		}
		high, _ := strconv.ParseUint(escape[2:6], 16, 16)
		low, _ := strconv.ParseUint(escape[8:], 16, 16)
		return fmt.Sprintf(`\U%08X`, utf16.DecodeRune(rune(high), rune(low)))
	})
}
