// Package charset turns a saved file into text.
package charset

import (
	"strings"
	"unicode/utf8"

	"chronosgen/taskset/internal/source"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

func unixLineEnds(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// Decode turns a file of any format into UTF-8 with \n for line ends. Every character keeps the
// line and column that an editor shows for it.
func Decode(log *source.Log, data []byte) (string, bool) {
	if len(data) > source.MaxFileSize {
		log.Errorf(source.Place{}, "the file is larger than the limit of %d MiB", source.MaxFileSize>>20)
		return "", false
	}
	text := string(data)
	if strings.HasPrefix(text, "PK\x03\x04") || strings.HasPrefix(text, "\xd0\xcf\x11\xe0") {
		log.Errorf(source.Place{}, "this is a workbook or an archive, not text; save the sheet as CSV")
		return "", false
	}
	wide, name := wideEncoding(text)
	if wide != nil {
		text, _ = wide.NewDecoder().String(text) // what is broken becomes U+FFFD, not an error
	}
	marked := strings.HasPrefix(text, byteOrderMark)
	text = unixLineEnds(strings.TrimLeft(text, byteOrderMark))

	if broken := strings.Index(text, "\uFFFD"); wide != nil && broken >= 0 {
		log.Errorf(source.PlaceAt(text, broken), "the %s text is damaged or cut short here; save the file again, as UTF-8", name)
		return "", false
	}
	if nul := strings.IndexByte(text, 0); nul >= 0 {
		log.Errorf(source.PlaceAt(text, nul), "there is a NUL byte here, which text does not have; delete it, or save the file as UTF-8 text")
		return "", false
	}
	if !utf8.ValidString(text) {
		var ok bool
		if text, ok = decodeCodePage(log, text, marked); !ok {
			return "", false
		}
	}
	if len(text) > source.MaxFileSize {
		log.Errorf(source.Place{}, "in UTF-8, the file is larger than the limit of %d MiB", source.MaxFileSize>>20)
		return "", false
	}
	return withoutFence(text), true
}

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by the zero bytes of two
// ASCII characters.
func wideEncoding(raw string) (encoding.Encoding, string) {
	var zeros [4]bool
	for i := range min(len(raw), len(zeros)) {
		zeros[i] = raw[i] == 0
	}
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"
	case strings.HasPrefix(raw, "\xff\xfe") || zeros == [4]bool{false, true, false, true}:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case strings.HasPrefix(raw, "\xfe\xff") || zeros == [4]bool{true, false, true, false}:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	}
	return nil, ""
}

// withoutFence empties the ``` lines that come along when a file is copied from a README.
func withoutFence(text string) string {
	const fence = "```"
	body, closed := strings.CutSuffix(strings.TrimRight(text, " \n"), "\n"+fence)
	if !closed || !strings.HasPrefix(body, fence) {
		return text
	}
	_, body, _ = strings.Cut(body, "\n")
	return "\n" + body + "\n"
}
