package yamlfile

import (
	"regexp"
	"strings"

	"chronosgen/taskset/internal/source"

	"gopkg.in/yaml.v3"
)

const (
	// The most tasks, with every key and a comment each, take 190,000 marks and 230,000 nodes.
	maxMarks         = 200_000
	maxExpandedNodes = 1_000_000
	maxDepth         = 100
)

// tagDirective is refused because the library copies its prefix into every node that uses it, and
// compares each such directive with all before it.
var tagDirective = regexp.MustCompile(`%TAG[ \t]+!`)

// safeToParse bounds what the library will build, which cannot be stopped once it has begun.
func (p *parser) safeToParse(text string) bool {
	if found := tagDirective.FindStringIndex(text); found != nil {
		p.Errorf(source.PlaceAt(text, found[0]), "a task file has no use for %%TAG; delete it")
		return false
	}
	if offset := markPastLimit(text); offset >= 0 {
		p.Errorf(source.PlaceAt(text, offset), "there are more keys, list items and comments than the limit of %d; keep to the limit of %d tasks, and to few comments on each",
			maxMarks, source.MaxTasks)
		return false
	}
	return true
}

// markPastLimit counts the punctuation that can start a comment or up to two nodes, and returns the
// offset of the first mark too many, or -1. It counts marks in quoted text too: to skip them it would
// have to be a second YAML parser, and any disagreement with the first would be a way past the limit.
func markPastLimit(text string) int {
	marks, afterKey, commentIndent := 0.0, false, ""
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '[', '{', '?':
			marks++
		case ':':
			marks++
			afterKey = true
		case ',':
			marks++
			if afterKey {
				marks -= 0.5 // the colon has paid for the key and the value
			}
			afterKey = false
		case '-':
			// Only before a letter, a digit or the like is it surely part of a word. And a word like 2001-
			// costs more than a node, as the library tries every format of date on it.
			if i+1 == len(text) || text[i+1] <= ' ' || text[i+1] > '~' || i >= 4 && source.AllDigits(text[i-4:i]) {
				marks++
			}
		case '#':
			if i > 0 && !strings.ContainsRune(" \t\n", rune(text[i-1])) {
				continue
			}
			// The library joins the lines of a block of comments, if they are indented alike.
			before := strings.TrimRight(text[:i], " ")
			indent := text[max(len(before)-1, 0):i]
			if indent != commentIndent || !strings.HasPrefix(indent, "\n") {
				marks++
			}
			commentIndent = indent
			// Whether this # starts a comment or is inside a string, no node begins before the next quote
			// or line break.
			if end := strings.IndexAny(text[i:], "\n\"'\u0085\u2028\u2029"); end >= 0 {
				i += end - 1
			} else {
				i = len(text)
			}
		}
		if marks > maxMarks {
			return min(i, len(text))
		}
	}
	return -1
}

// An expansion measures a document as if each alias were a copy of its anchor.
type expansion struct {
	*parser
	nodes, bytes int
}

func (p *parser) safeToExpand(root *yaml.Node) bool {
	return (&expansion{parser: p}).visit(root, nil, 1)
}

// visit blames the outermost alias on the way to a node, since that is what made the document grow.
func (e *expansion) visit(node, alias *yaml.Node, depth int) bool {
	if alias == nil && node.Kind == yaml.AliasNode {
		alias = node
	}
	node = resolved(node)
	e.nodes++
	if alias != nil {
		e.bytes += len(node.Value)
	}
	blamed := node
	if alias != nil {
		blamed = alias
	}
	switch {
	case depth > maxDepth && alias != nil:
		e.Errorf(placeOf(blamed), "this alias leads back to itself, or is nested deeper than the limit of %d levels; write its values out", maxDepth)
		return false
	case depth > maxDepth:
		e.tooDeep(placeOf(blamed))
		return false
	case e.nodes > maxExpandedNodes || e.bytes > source.MaxFileSize:
		e.Errorf(placeOf(blamed), "aliases expand the file past the limit of %d values or %d MiB here; use fewer aliases inside anchors", maxExpandedNodes, source.MaxFileSize>>20)
		return false
	}
	for _, child := range node.Content {
		if !e.visit(child, alias, depth+1) {
			return false
		}
	}
	return true
}

func (p *parser) tooDeep(at source.Place) {
	p.Errorf(at, "this is nested deeper than the limit of %d levels; a task file needs only a list of mappings", maxDepth)
}
