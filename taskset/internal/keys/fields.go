package keys

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/source"
)

// A Field is a kind of value, bound to the variable that holds it.
type Field struct {
	// Read checks a value and stores it.
	Read func(r *Reader, noun string, v source.Value)
	// Text spells the variable as a file would, with its unit.
	Text func() string
	// Choices are the words to offer, where it takes no others.
	Choices []string
	// Schema has the JSON Schema keywords for its usual spellings.
	Schema Schema
	// IsSwitch says that its flag takes no argument.
	IsSwitch bool
	// HasDefaultUnit says that a time without a unit is in DefaultUnit, and is no error.
	IsTime, HasDefaultUnit bool
}

// Text takes any text.
func Text(text *string) Field {
	return Field{
		Read:   func(_ *Reader, _ string, v source.Value) { *text = v.Text },
		Text:   func() string { return *text },
		Schema: Schema{"type": []string{"string", "number", "boolean"}, "minLength": 1, "maxLength": source.MaxValueBytes},
	}
}

// Choice takes one of some words.
func Choice(word *string, choices ...string) Field {
	return Field{
		Read:    func(r *Reader, noun string, v source.Value) { *word = r.Choice(noun, v, choices...) },
		Text:    func() string { return *word },
		Choices: choices,
		Schema:  Schema{"enum": enumOf(choices)},
	}
}

// Either takes one of two words, and says whether it is the second.
func Either(isSecond *bool, first, second string) Field {
	return Field{
		Read:    func(r *Reader, noun string, v source.Value) { *isSecond = r.Choice(noun, v, first, second) == second },
		Text:    func() string { return map[bool]string{false: first, true: second}[*isSecond] },
		Choices: []string{first, second},
		Schema:  Schema{"enum": []any{first, second}},
	}
}

// Switch takes true or false.
func Switch(isOn *bool) Field {
	return Field{
		Read: func(r *Reader, noun string, v source.Value) {
			// A table has more ways of saying it.
			if index := slices.Index([]string{"no", "0", "yes", "1"}, source.Keyword(v.Text)); index >= 0 && v.Column != "" {
				*isOn = index >= 2
			} else {
				*isOn = r.Choice("value for "+noun, v, "true", "false") == "true"
			}
		},
		Text:     func() string { return strconv.FormatBool(*isOn) },
		Schema:   Schema{"type": []string{"boolean"}},
		IsSwitch: true,
	}
}

// Integer takes a whole number in a range.
func Integer(n *int, low, high int64) Field {
	return Field{
		Read: func(r *Reader, noun string, v source.Value) {
			var ok bool
			if *n, ok = r.WholeNumber(noun, v, low, high); !ok {
				r.Errorf(v.At, "%s %q must be a whole number from %d to %d", noun, v.Text, low, high)
			}
		},
		Text:   func() string { return strconv.Itoa(*n) },
		Schema: Schema{"type": []string{"integer"}, "minimum": low, "maximum": high},
	}
}

// OptionalInteger is an Integer that is nil unless it is given.
func OptionalInteger(n **int, low, high int64) Field {
	field := Integer(nil, low, high)
	field.Read = func(r *Reader, noun string, v source.Value) {
		*n = new(int)
		Integer(*n, low, high).Read(r, noun, v)
	}
	field.Text = func() string {
		if *n == nil {
			return ""
		}
		return strconv.Itoa(**n)
	}
	return field
}

// IntegerOr takes a whole number in a range, or a word that stands for one outside it.
func IntegerOr(n *int, low, high int64, word string, meaning int) Field {
	return Field{
		Read: func(r *Reader, noun string, v source.Value) {
			var ok bool
			if source.Keyword(v.Text) == word {
				*n = meaning
			} else if *n, ok = r.WholeNumber(noun, v, low, high); !ok {
				r.Errorf(v.At, "%s %q must be a whole number from %d to %d, or %s", noun, v.Text, low, high, word)
			}
		},
		Text: func() string {
			if *n == meaning {
				return word
			}
			return strconv.Itoa(*n)
		},
		Schema: Schema{"type": []string{"integer", "string"}, "minimum": low, "maximum": high, "pattern": "^" + word + "$", "examples": []string{word}},
	}
}

// Hertz takes a rate that is a whole number in a range.
func Hertz(n *int, low, high int64) Field {
	fits := func(quantity units.Quantity) bool {
		hz, ok := quantity.Hertz()
		return ok && isIntBetween(hz, low, high)
	}
	return Field{
		Read: func(r *Reader, noun string, v source.Value) {
			if quantity, ok := r.Quantity(noun, v, "Hz", fits); ok && fits(quantity) {
				hz, _ := quantity.Hertz()
				*n = int(hz.Num().Int64())
			} else {
				r.Errorf(v.At, "%s %q must be a whole number from %dHz to %dHz", noun, v.Text, low, high)
			}
		},
		Text:   func() string { return strconv.Itoa(*n) + "Hz" },
		Schema: Schema{"type": []string{"integer", "string"}, "minimum": low, "maximum": high, "pattern": numberWith("k?Hz")},
	}
}

// Percentage takes one below 100, as a fraction. For zero it stores nothing.
func Percentage(fraction **big.Rat) Field {
	hundred := big.NewRat(100, 1)
	fits := func(q units.Quantity) bool { return q.Unit == "%" && q.Value.Sign() >= 0 && q.Value.Cmp(hundred) < 0 }
	return Field{
		Read: func(r *Reader, noun string, v source.Value) {
			quantity, ok := r.Quantity(noun, v, "", fits)
			switch {
			case !ok || !fits(quantity) && (quantity.Value.Sign() != 0 || quantity.Unit != ""):
				r.Errorf(v.At, "%s %q must be a percentage below 100, such as 1%%", noun, v.Text)
			case quantity.Value.Sign() > 0:
				*fraction = quantity.Value.Quo(quantity.Value, hundred)
			}
		},
		Text:   func() string { return units.Percent(cmp.Or(*fraction, new(big.Rat))) },
		Schema: Schema{"type": []string{"string", "integer"}, "minimum": 0, "maximum": 0, "pattern": `^(0|[0-9]{1,2}(\.[0-9]+)? ?%)$`, "examples": []string{"1%"}},
	}
}

// Spelt takes other spellings too. The function gives the usual one for a keyword, or "" if it is none of them.
func (f Field) Spelt(usual func(keyword string) string) Field {
	read := f.Read
	f.Read = func(r *Reader, noun string, v source.Value) {
		v.Text = cmp.Or(usual(source.Keyword(v.Text)), v.Text)
		read(r, noun, v)
	}
	return f
}

// Offering adds words to the schema that Spelt takes, and that are no Choices.
func (f Field) Offering(aliases ...string) Field {
	return f.With(Schema{"enum": enumOf(slices.Concat(f.Choices, aliases))})
}

// First looks at a value before it is read, to explain a mistake better than the field would.
func (f Field) First(check func(*Reader, source.Value)) Field {
	read := f.Read
	f.Read = func(r *Reader, noun string, v source.Value) {
		check(r, v)
		read(r, noun, v)
	}
	return f
}

// Then does more once a value has been read, such as to check it against the rows above.
func (f Field) Then(more func(*Reader, source.Value)) Field {
	read := f.Read
	f.Read = func(r *Reader, noun string, v source.Value) {
		read(r, noun, v)
		more(r, v)
	}
	return f
}

// With overrides keywords of the schema.
func (f Field) With(keywords Schema) Field {
	f.Schema = maps.Clone(f.Schema)
	maps.Copy(f.Schema, keywords)
	return f
}
