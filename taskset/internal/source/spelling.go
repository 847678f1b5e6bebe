package source

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Trim takes the spaces from a value's ends, those that have no width included.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\uFEFF' })
}

// Plain undoes what keyboards and word processors do to keys, keywords and numbers: full-width forms,
// unusual spaces and invisible marks. It is not NFKC, which would turn 10³ into 103.
func Plain(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r > unicode.MaxASCII && unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, width.Fold.String(text))
}

// Keyword is the spelling by which keys and choices are compared.
func Keyword(text string) string { return strings.ToLower(Plain(text)) }

// Digits are those of ASCII, to which Plain folds the full-width ones.
const Digits = "0123456789"

// AllDigits does not hold for empty text.
func AllDigits(text string) bool { return text != "" && strings.Trim(text, Digits) == "" }

// IsPlaceholder recognises what people put in a cell that has no value.
func IsPlaceholder(text string) bool {
	return strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a")
}
