package markdown

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"chronosgen/taskset/internal/source"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	gfm "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// A grid is the rows of a table, the header first.
type grid []ast.Node

type file struct {
	text   []byte
	tasks  grid
	others []grid
	// prose has the blocks that are neither tables nor code. An indented block right after a table may be more of its rows.
	prose []ast.Node
	// lineStarts are offsets into the text.
	lineStarts []int
	// inline reads one cell. On a whole file, its work could grow with the square of a paragraph's length.
	inline parser.Parser
}

func parse(content string) file {
	f := file{text: []byte(content), lineStarts: []int{0}}
	for line := range strings.Lines(content) {
		f.lineStarts = append(f.lineStarts, f.lineStarts[len(f.lineStarts)-1]+len(line))
	}
	f.inline = parser.NewParser(parser.WithBlockParsers(util.Prioritized(parser.NewParagraphParser(), 0)), parser.WithInlineParsers(parser.DefaultInlineParsers()...))
	blocks := parser.NewParser(parser.WithBlockParsers(parser.DefaultBlockParsers()...),
		parser.WithParagraphTransformers(util.Prioritized(extension.NewTableParagraphTransformer(), 0)))
	root := blocks.Parse(text.NewReader(f.text))
	_ = ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // which returns no error
		switch kind := node.Kind(); {
		case !entering:
		case kind == gfm.KindTable:
			f.others = append(f.others, children(node))
			return ast.WalkSkipChildren, nil
		case kind == ast.KindParagraph || kind == ast.KindTextBlock || kind == ast.KindHeading || kind == ast.KindHTMLBlock,
			kind == ast.KindCodeBlock && node.PreviousSibling() != nil && node.PreviousSibling().Kind() == gfm.KindTable:
			f.prose = append(f.prose, node)
		}
		return ast.WalkContinue, nil
	})
	return f
}

func children(node ast.Node) (all []ast.Node) {
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		all = append(all, child)
	}
	return all
}

func (f file) placeOf(offset int) source.Place {
	line, _ := slices.BinarySearch(f.lineStarts, offset+1)
	at := source.PlaceAt(string(f.text[f.lineStarts[line-1]:offset]), offset-f.lineStarts[line-1])
	at.Line = line
	return at
}

// beyondLastCell finds text in a row that Markdown drops, as the header has no column for it.
func (f file) beyondLastCell(row ast.Node) (source.Place, bool) {
	last := row.LastChild().Lines()
	if last.Len() == 0 {
		return source.Place{}, false
	}
	end := last.At(0).Stop
	rest, _, _ := bytes.Cut(f.text[end:], []byte("\n"))
	shown := len(noMoreCells.Find(rest))
	return f.placeOf(end + shown), shown < len(rest)
}

var noMoreCells = regexp.MustCompile(`\A(?:[|\s]|<!--.*?(?:-->|\z))*`)

func (f file) cells(row ast.Node) []source.Value {
	var cells []source.Value
	var at source.Place
	for _, cell := range children(row) {
		// A short row is filled up with cells that have no place of their own.
		if cell.Lines().Len() > 0 {
			at = f.placeOf(cell.Lines().At(0).Start)
		}
		cells = append(cells, source.Value{Text: f.textOf(cell), At: at})
	}
	return cells
}
