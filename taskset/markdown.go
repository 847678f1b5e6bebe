package taskset

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	gfm "github.com/yuin/goldmark/extension/ast"
	markdown "github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// A markdownTable is its rows, the header first.
type markdownTable []ast.Node

type markdownFile struct {
	source []byte
	// tasks is the first table with a period column, or nil.
	tasks  markdownTable
	others []markdownTable
	// prose has the blocks that are neither tables nor code. An indented block right after a table may be more of its rows.
	prose []ast.Node
	// lineStarts are offsets into the source.
	lineStarts []int
	// inline reads one cell. On a whole file, its work could grow with the square of a paragraph's length.
	inline markdown.Parser
}

func parseMarkdown(source string) markdownFile {
	f := markdownFile{source: []byte(source), lineStarts: []int{0}}
	for line := range strings.Lines(source) {
		f.lineStarts = append(f.lineStarts, f.lineStarts[len(f.lineStarts)-1]+len(line))
	}
	f.inline = markdown.NewParser(markdown.WithBlockParsers(util.Prioritized(markdown.NewParagraphParser(), 0)), markdown.WithInlineParsers(markdown.DefaultInlineParsers()...))
	blocks := markdown.NewParser(markdown.WithBlockParsers(markdown.DefaultBlockParsers()...),
		markdown.WithParagraphTransformers(util.Prioritized(extension.NewTableParagraphTransformer(), 0)))
	root := blocks.Parse(text.NewReader(f.source))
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
	first := slices.IndexFunc(f.others, func(table markdownTable) bool { return hasKey(f.columnsOf(table), "period") })
	if first < 0 {
		first = slices.IndexFunc(f.others, func(table markdownTable) bool { return isComplete(withSynonyms(f.columnsOf(table))) })
	}
	if first >= 0 {
		f.tasks = f.others[first]
		f.others = slices.Delete(f.others, first, first+1)
	}
	return f
}

func (f markdownFile) columnsOf(table markdownTable) []column {
	return columnsFor(textsOf(f.cells(table[0])))
}

func children(node ast.Node) (all []ast.Node) {
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		all = append(all, child)
	}
	return all
}

func textsOf(cells []value) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cell.text
	}
	return texts
}

func (f markdownFile) placeOf(offset int) place {
	line, _ := slices.BinarySearch(f.lineStarts, offset+1)
	at := placeAt(string(f.source[f.lineStarts[line-1]:offset]), offset-f.lineStarts[line-1])
	at.line = line
	return at
}

// beyondLastCell finds text in a row that Markdown drops, as the header has no column for it.
func (f markdownFile) beyondLastCell(row ast.Node) (place, bool) {
	last := row.LastChild().Lines()
	if last.Len() == 0 {
		return place{}, false
	}
	end := last.At(0).Stop
	rest, _, _ := bytes.Cut(f.source[end:], []byte("\n"))
	shown := len(noMoreCells.Find(rest))
	return f.placeOf(end + shown), shown < len(rest)
}

var noMoreCells = regexp.MustCompile(`\A(?:[|\s]|<!--.*?(?:-->|\z))*`)

// shownLines are a block's lines, less the comment that it begins with.
func (f markdownFile) shownLines(block ast.Node) []text.Segment {
	lines := block.Lines().Sliced(0, block.Lines().Len())
	html, isHTML := block.(*ast.HTMLBlock)
	if !isHTML || html.HTMLBlockType != ast.HTMLBlockType2 {
		return lines
	}
	last := lines[len(lines)-1]
	if html.HasClosure() {
		last = html.ClosureLine
	}
	_, after, _ := bytes.Cut(last.Value(f.source), []byte("-->"))
	return []text.Segment{last.WithStart(last.Stop - len(after))}
}

func (f markdownFile) cells(row ast.Node) []value {
	var cells []value
	var at place
	for _, cell := range children(row) {
		// A short row is filled up with cells that have no place of their own.
		if cell.Lines().Len() > 0 {
			at = f.placeOf(cell.Lines().At(0).Start)
		}
		cells = append(cells, value{text: f.textOf(cell), at: at})
	}
	return cells
}

func (f markdownFile) textOf(cell ast.Node) string {
	source := bytes.ReplaceAll(cell.Lines().Value(f.source), []byte(`\|`), []byte("|"))
	if len(source) > maxValueBytes || !bytes.ContainsAny(source, "`*_[<&\\") {
		return trim(string(source))
	}
	shown := rendered(f.inline.Parse(text.NewReader(source)), source)
	if digitsAroundMarkup.MatchString(shown) {
		return trim(string(source)) // 10<sup>1</sup> is not 101
	}
	return trim(strings.ReplaceAll(shown, markup, ""))
}

const markup = "\x00"

var digitsAroundMarkup = regexp.MustCompile(`[0-9][.,\s]*` + markup + `[.,\s` + markup + `]*[0-9]`)

// rendered is the text that a reader sees, with markup in place of its emphasis, backticks, links and tags.
func rendered(node ast.Node, source []byte) string {
	switch node := node.(type) {
	case *ast.Text:
		if node.IsRaw() {
			return string(node.Value(source))
		}
		return string(util.ResolveEntityNames(util.ResolveNumericReferences(util.UnescapePunctuations(node.Value(source)))))
	case *ast.AutoLink:
		return string(node.Label(source))
	case *ast.RawHTML:
		if bytes.HasPrefix(bytes.ToLower(node.Segments.Value(source)), []byte("<br")) {
			return markup + " "
		}
	}
	var all strings.Builder
	for _, child := range children(node) {
		all.WriteString(rendered(child, source))
	}
	return markup + all.String() + markup
}

func (p *parser) readMarkdown(f markdownFile) *document {
	header := f.cells(f.tasks[0])
	columns := p.columns(header, true)
	if columns == nil {
		return nil
	}
	doc := &document{separator: '|'}
	for i, node := range f.tasks[1:] {
		cells := f.cells(node)
		texts := textsOf(cells)
		if strings.Join(texts, "") == "" || i == 0 && takeUnits(columns, texts) {
			continue
		}
		r := row{at: cells[0].at, values: map[string]value{}}
		for i, cell := range cells {
			if cell.text != "" {
				p.takeCell(&r, &columns[i], cell)
			}
		}
		if at, found := f.beyondLastCell(node); found {
			p.errorf(at, "this row has more cells than the header; give each task a line, and write a | inside a cell as \\|")
		}
		doc.tasks = append(doc.tasks, r)
	}
	p.finishTable(doc.tasks)
	p.checkAroundTable(f, columns, doc.tasks)
	return doc
}

var (
	delimiterRow = regexp.MustCompile(`(?m)^[ \t>|:-]*(?:-[ \t:]*\||\|[ \t:]*-)[ \t|:-]*$`)
	deepNesting  = regexp.MustCompile(`(?m)^(?:[ \t]*(?:[-*+][ \t]|[0-9]+[.)][ \t]|>)){100}`)
)

// safeAsMarkdown bounds the library's work. It fills up every line below a header to that header's width.
func (p *parser) safeAsMarkdown(source string) bool {
	if len(source) > maxMarkdownBytes {
		p.errorf(place{}, "the file is larger than the limit of %d MiB for Markdown; put the table in a file of its own, or use CSV", maxMarkdownBytes>>20)
		return false
	}
	if deep := deepNesting.FindStringIndex(source); deep != nil {
		p.errorf(placeAt(source, deep[0]), "lists and quotes are nested deeper than the limit of 100 levels; put the table in a file of its own")
		return false
	}
	cells, width := 0, 0
	for line := range strings.Lines(source) {
		if strings.TrimSpace(line) == "" {
			width = 0
		} else if delimiterRow.MatchString(line) {
			width = max(width, strings.Count(line, "|")+1)
		}
		if cells += width; cells > maxMarkdownCells {
			p.errorf(place{}, "the tables have more cells than the limit of %d; delete those that are not needed, or use CSV", maxMarkdownCells)
			return false
		}
	}
	return true
}
