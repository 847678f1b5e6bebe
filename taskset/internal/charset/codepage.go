package charset

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"chronosgen/taskset/internal/source"

	"golang.org/x/text/encoding/charmap"
)

// decodeCodePage reads text that is not UTF-8 as Windows-1252, which is what Excel writes in western
// countries. No file says which code page it is in, so the guess is refused where it gives nonsense and
// is otherwise shown.
func decodeCodePage(log *source.Log, raw string, markedUTF8 bool) (string, bool) {
	firstBad, someUTF8 := -1, markedUTF8
	for i, r := range raw {
		if r == utf8.RuneError && !strings.HasPrefix(raw[i:], "\uFFFD") {
			if firstBad < 0 {
				firstBad = i
			}
		} else if r >= utf8.RuneSelf {
			someUTF8 = true
		}
	}
	if someUTF8 {
		log.Errorf(source.PlaceAt(raw, firstBad), "byte 0x%02X is not UTF-8, though other parts of the file are, so its encoding is mixed or unknown; type this character again, and save the file as UTF-8", raw[firstBad])
		return "", false
	}

	guessed := -1
	for start, end := range wordsBeyondASCII(raw) {
		word := raw[start:end]
		if !looksWestern(word) {
			log.Errorf(source.PlaceAt(raw, start), "the file is not UTF-8, and its code page is unknown: in Windows-1252 this would read %q; save the file as UTF-8",
				fromWindows1252(word[:min(len(word), source.MaxValueBytes)]))
			return "", false
		}
		if guessed < 0 && !sameInEveryCodePage(word) {
			guessed = start
			log.Warnf(source.PlaceAt(raw, start), "the file is not UTF-8, so it is read as Windows-1252, which gives %q here; if that is wrong, save it as UTF-8",
				fromWindows1252(word[:min(len(word), source.MaxValueBytes)]))
		}
	}
	return fromWindows1252(raw), true
}

func fromWindows1252(raw string) string {
	// The package's own decoder doubles its buffer until the text fits, at several times the memory.
	const mostBytesForOne = 3
	var text strings.Builder
	text.Grow(mostBytesForOne * len(raw))
	for i := range len(raw) {
		text.WriteRune(charmap.Windows1252.DecodeByte(raw[i]))
	}
	return text.String()
}

// wordsBeyondASCII yields the bounds of each run of letters and high bytes that has a high byte.
func wordsBeyondASCII(raw string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		start, high := 0, false
		for i := 0; i <= len(raw); i++ {
			if i < len(raw) && (raw[i] >= utf8.RuneSelf || unicode.IsLetter(rune(raw[i]))) {
				high = high || raw[i] >= utf8.RuneSelf
				continue
			}
			if high && !yield(start, i) {
				return
			}
			start, high = i+1, false
		}
	}
}

// looksWestern tells Größe from Cyrillic, Greek or Chinese, whose words are high bytes throughout.
func looksWestern(word string) bool {
	const longestRun = 3
	run, accented, plain := 0, 0, 0
	for _, b := range []byte(word) {
		if b < utf8.RuneSelf {
			run = 0
			plain++
			continue
		}
		r := charmap.Windows1252.DecodeByte(b)
		if run++; run > longestRun || r == utf8.RuneError {
			return false
		}
		if unicode.IsLetter(r) {
			accented++
		}
	}
	return plain > 0 || accented == 0 || len(word) == 1
}

// sameInEveryCodePage reports whether the only high bytes are µ and the no-break space, on which all
// the single-byte Windows code pages for European scripts agree.
func sameInEveryCodePage(word string) bool {
	for _, b := range []byte(word) {
		if b >= utf8.RuneSelf && b != 0xb5 && b != 0xa0 {
			return false
		}
	}
	return true
}
