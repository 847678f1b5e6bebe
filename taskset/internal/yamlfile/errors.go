package yamlfile

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"chronosgen/internal/suggest"
	"chronosgen/taskset/internal/source"
)

var libraryPrefix = regexp.MustCompile(`\A(?:yaml: )?(?:line \d+: )?`)

func (p *parser) syntaxError(text string, decoder *yaml.Decoder, err error) {
	problem := libraryPrefix.ReplaceAllString(source.Clip(err.Error()), "")
	at, opened := markOf(decoder, "parser", "problem_mark"), markOf(decoder, "parser", "context_mark")
	advice := "check the indentation, and quote text that holds : or #"
	switch {
	case strings.HasPrefix(problem, "exceeded max depth"):
		p.tooDeep(opened)
		return
	case strings.HasPrefix(problem, "unknown anchor"):
		at, advice = markOf(decoder, "event", "start_mark"), "define it with & further up, or quote text that starts with *"
	case strings.HasPrefix(problem, "control characters"):
		at, advice = source.PlaceAt(text, max(0, strings.IndexFunc(text, forbiddenInYAML))), "delete the one here"
	case strings.HasPrefix(problem, "found unexpected end of stream"):
		at, advice = opened, "close the quote that opens here"
	case strings.HasPrefix(problem, "could not find expected ':'"):
		at, advice = opened, "write each key as `key: value`, with a space after the colon"
	case strings.HasPrefix(problem, "did not find expected ',' or"):
		advice = fmt.Sprintf("close the bracket that opens at %d:%d, and quote text that holds a bracket or a colon", opened.Line, opened.Column)
	}

	// The library may notice a bad space only on the line after it.
	number := 0
	for line := range strings.Lines(text) {
		if number++; number < at.Line-1 {
			continue
		}
		if number > at.Line {
			break
		}
		indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
		if tab := strings.IndexByte(indent, '\t'); tab >= 0 && number == at.Line {
			at.Column, advice = tab+1, "indent with spaces, not tabs"
		} else if space := strings.Index(line, noBreakSpace); space >= 0 && !strings.ContainsAny(line[:space], source.Digits+"#\"'") {
			at, advice = source.Place{Line: number, Column: source.PlaceAt(line, space).Column}, noBreakSpaceAdvice
			break
		}
	}
	p.Errorf(at, "not valid YAML: %s; %s", problem, advice)
}

// markOf reads a position from the decoder's private state. Its errors have no column, and their line
// is often that of the enclosing mapping, less one. Should the fields ever move, the place is the whole
// file, and the tests say so.
func markOf(decoder *yaml.Decoder, path ...string) source.Place {
	read := func(name string) int {
		field := reflect.ValueOf(decoder)
		for _, step := range slices.Concat([]string{"parser"}, path, []string{name}) {
			if field = reflect.Indirect(field); field.Kind() != reflect.Struct {
				return 0
			}
			field = field.FieldByName(step)
		}
		if !field.CanInt() {
			return 0
		}
		return int(field.Int()) + 1
	}
	return source.Place{Line: read("line"), Column: read("column")}
}

func forbiddenInYAML(r rune) bool {
	return unicode.IsControl(r) && !strings.ContainsRune("\t\n\u0085", r) || r == 0xFFFE || r == 0xFFFF
}

const (
	noBreakSpace       = "\u00a0"
	noBreakSpaceAdvice = "replace the no-break space (U+00A0) with a plain one"
)

// spaceAdvice ends a message about text that would be a key and a value, but for its space.
func spaceAdvice(text string) string {
	switch {
	case strings.Contains(text, noBreakSpace):
		return "; " + noBreakSpaceAdvice
	case strings.Contains(text, ":"):
		return "; put a space after the colon"
	}
	return ""
}

// keyAdvice ends the message about an unknown key.
func (p *parser) keyAdvice(key string, val *yaml.Node, l level) string {
	switch meant := p.rules.Meant(key, l.keys); {
	case strings.HasPrefix(key, " ") || strings.Contains(key, ": "):
		return "replace any no-break space (U+00A0) around it with a plain one"
	case strings.Contains(key, ":"):
		return "put a space after the colon"
	case key != "" && source.AllDigits(key[:1]) && isNull(val):
		return "inside { }, a comma ends the value, so write numbers like 2.5 or 1000"
	case key == "period" && slices.Contains(l.keys, "min_interval"):
		return "a background load has a min_interval, the least time from one burst to the next"
	case l.isTop && key == "name":
		return "remove it if it is the file's title, or else indent it under a task"
	case l.isTop && slices.Contains(p.rules.Task.Names(), key):
		return "it belongs to a task, so indent it under one"
	case !l.isTop && slices.Contains(p.topLevel().keys, key):
		return "it applies to the whole file, so move it to the top level"
	case meant != "":
		return fmt.Sprintf("did you mean %q?", meant)
	case l.isTop && val.Anchor != "":
		return fmt.Sprintf("a key that only holds anchors must start with %s, as in %sdefaults", anchorsPrefix, anchorsPrefix)
	}
	return suggest.Hint(key, l.keys)
}
