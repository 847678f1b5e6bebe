package markdown

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"chronosgen/taskset/internal/source"
)

func (f file) textOf(cell ast.Node) string {
	written := bytes.ReplaceAll(cell.Lines().Value(f.text), []byte(`\|`), []byte("|"))
	if len(written) > source.MaxValueBytes || !bytes.ContainsAny(written, "`*_[<&\\") {
		return source.Trim(string(written))
	}
	shown := rendered(f.inline.Parse(text.NewReader(written)), written)
	if digitsAroundMarkup.MatchString(shown) {
		return source.Trim(string(written)) // 10<sup>1</sup> is not 101
	}
	return source.Trim(strings.ReplaceAll(shown, markup, ""))
}

const markup = "\x00"

var digitsAroundMarkup = regexp.MustCompile(`[0-9][.,\s]*` + markup + `[.,\s` + markup + `]*[0-9]`)

// rendered is the text that a reader sees, with markup in place of its emphasis, backticks, links and tags.
func rendered(node ast.Node, written []byte) string {
	switch node := node.(type) {
	case *ast.Text:
		if node.IsRaw() {
			return string(node.Value(written))
		}
		return string(util.ResolveEntityNames(util.ResolveNumericReferences(util.UnescapePunctuations(node.Value(written)))))
	case *ast.AutoLink:
		return string(node.Label(written))
	case *ast.RawHTML:
		if bytes.HasPrefix(bytes.ToLower(node.Segments.Value(written)), []byte("<br")) {
			return markup + " "
		}
	}
	var all strings.Builder
	for _, child := range children(node) {
		all.WriteString(rendered(child, written))
	}
	return markup + all.String() + markup
}
