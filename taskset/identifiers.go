package taskset

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"chronosgen/taskset/internal/source"

	"golang.org/x/text/unicode/norm"
)

var (
	cIdentifier  = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	notIDLetters = regexp.MustCompile(`[^a-z0-9]+`)
)

// identify makes the C names that a task's row does not give, and checks them.
func (t *Task) identify(log *source.Log, row source.Row) {
	from, hasName := row.Values["name"]
	id, function := idFor(t.Name), t.Function
	if v, given := row.Values["id"]; given {
		id, from = t.ID, v
	}
	t.ID, t.Function = "", ""
	switch {
	case !hasName:
		return
	case id == "":
		log.Errorf(from.At, "the name %q has no letter or digit to make a C identifier from; give the task an `id`", from.Text)
		return
	case !cIdentifier.MatchString(id):
		log.Errorf(from.At, "id %q is not a C identifier; use ASCII letters, digits and _, and no digit first", id)
		return
	}

	if v, given := row.Values["function"]; given {
		from = v
	} else if function = id + "_task"; t.Callback {
		function = id + "_callback"
	}
	switch {
	case !cIdentifier.MatchString(function):
		log.Errorf(from.At, "function %q is not a C identifier; use ASCII letters, digits and _, and no digit first", function)
	case isTaken(function):
		log.Errorf(from.At, "the function name %s is taken by C, ESP-IDF or Chronos; give the task another `id` or `function`", source.Clip(function))
	}
	t.ID, t.Function = id, function
}

// spellSubscripts gives ids to a table's tasks such as τ₁ and τ₂, whose names would give them the same one.
func spellSubscripts(rows []source.Row) {
	count := map[string]int{}
	for _, r := range rows {
		count[idFor(r.Values["name"].Text)]++
	}
	for _, r := range rows {
		name := r.Values["name"]
		if _, hasID := r.Values["id"]; !hasID && strings.ContainsAny(name.Text, "₀₁₂₃₄₅₆₇₈₉") && count[idFor(name.Text)] > 1 {
			r.Values["id"] = source.Value{Text: idFor(norm.NFKC.String(name.Text)), At: name.At}
		}
	}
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
