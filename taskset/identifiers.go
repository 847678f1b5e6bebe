package taskset

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var (
	cIdentifier  = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	notIDLetters = regexp.MustCompile(`[^a-z0-9]+`)
)

// identifiers returns the C names of a task that has a name.
func (p *parser) identifiers(r row, isCallback bool) (id, function string) {
	source, explicit := r.values["id"]
	id = source.text
	if !explicit {
		source = r.values["name"]
		id = idFor(source.text)
	}
	switch {
	case id == "":
		p.errorf(source.at, "the name %q has no letter or digit to make a C identifier from; give the task an `id`", source.text)
		return "", ""
	case !cIdentifier.MatchString(id):
		p.errorf(source.at, "id %q is not a C identifier; use ASCII letters, digits and _, and no digit first", id)
		return "", ""
	}

	if function = id + "_task"; isCallback {
		function = id + "_callback"
	}
	if v, ok := r.values["function"]; ok {
		function, source = v.text, v
	}
	switch {
	case !cIdentifier.MatchString(function):
		p.errorf(source.at, "function %q is not a C identifier; use ASCII letters, digits and _, and no digit first", function)
	case isTaken(function):
		p.errorf(source.at, "the function name %s is taken by C, ESP-IDF or Chronos; give the task another `id` or `function`", clip(function))
	}
	return id, function
}

func idFor(name string) string {
	withoutAccents := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(strings.ToLower(name)))

	var spelt strings.Builder
	// NFD also takes Hangul syllables apart.
	for _, r := range norm.NFC.String(withoutAccents) {
		if r > unicode.MaxASCII && unicode.IsLetter(r) {
			fmt.Fprintf(&spelt, "u%04x", r)
		} else {
			spelt.WriteRune(r)
		}
	}
	id := strings.Trim(notIDLetters.ReplaceAllString(spelt.String(), "_"), "_")
	if id != "" && id[0] <= '9' {
		return "t_" + id
	}
	return id
}
