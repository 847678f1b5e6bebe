package yamlfile

import (
	"regexp"
	"strconv"
	"strings"

	"chronosgen/taskset/internal/source"
)

// Todo begins a comment on something that an import could not settle.
const Todo = "TODO(chronosgen)"

func (p *parser) warnOfTodos(text string) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		comment, isComment := strings.CutPrefix(strings.TrimLeft(line, " \t"), "#")
		if isComment && strings.HasPrefix(strings.TrimLeft(comment, " \t#"), Todo) {
			p.Doubtf("the task file still has "+Todo+" comments", source.Place{Line: number, Column: len(line) - len(comment)},
				"this %s is not settled; do what it says, and then delete it", Todo)
		}
	}
}

// Comment makes one line of any text. Like Scalar, it breaks up the directive that safeToParse refuses anywhere.
func Comment(text string) string {
	return "# " + strings.ReplaceAll(source.Printable(strings.Join(strings.Fields(text), " ")), "%TAG", "% TAG")
}

var (
	plainText     = regexp.MustCompile(`\A[\pL_][\pL\pN_./-]*(?: [\pL\pN_./-]+)*\z`)
	plainQuantity = regexp.MustCompile(`\A-?[0-9][0-9.]*[A-Za-z%]*\z`)
	notText       = regexp.MustCompile(`(?i)\A(?:null|true|false|yes|no|on|off|y|n)\z`)
)

// Scalar spells a value so that it is read back as it is, also inside { }. Text stays text to any YAML parser.
func Scalar(value string, isText bool) string {
	if plainText.MatchString(value) && !notText.MatchString(value) || !isText && (plainQuantity.MatchString(value) || value == "true" || value == "false") {
		return value
	}
	// Go's escapes are all YAML's too.
	return strings.ReplaceAll(strconv.Quote(value), "%TAG", `\x25TAG`)
}
