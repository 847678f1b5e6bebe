package taskset

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

var topLevelKeys = append([]string{"version", "tasks", "background"}, settingKeys...)

// anchorsPrefix starts the top-level keys that are ignored, to give anchors a home.
const anchorsPrefix = "x-"

func (p *parser) readYAML(text string) *document {
	root, ok := p.yamlRoot(withYAMLEscapes(text))
	switch {
	case !ok:
		return nil
	case root == nil:
		return &document{}
	}

	top := p.mapping(root, topLevel())
	doc := &document{}
	if list := top.entries["tasks"]; !isNull(list) {
		doc.tasks = p.yamlTasks(list)
	}
	if list := top.entries["background"]; !isNull(list) {
		doc.background = p.yamlLoads(list)
	}
	delete(top.entries, "tasks")
	delete(top.entries, "background")
	doc.settings = p.scalars(top).values
	if version, given := doc.settings["version"]; given {
		if x, ok := p.number("version", version, nil); !ok || !isIntBetween(x, 1, 1) {
			p.forgetProblems() // the rest may be right in that version
			p.errorf(version.at, "version %q is unknown: this chronosgen reads version 1, so a newer one is needed", version.text)
			return nil
		}
	}
	return doc
}

// yamlRoot parses the one document. It is nil for an empty file, and else is safe to follow aliases in.
func (p *parser) yamlRoot(text string) (*yaml.Node, bool) {
	if !p.safeToParse(text) {
		return nil, false
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return nil, true
	}
	// An empty document, as after a closing ---, is harmless. The next one is looked at too, so that
	// no tasks hide behind it.
	for empty := 0; err == nil; empty++ {
		if err = decoder.Decode(&second); err == nil && (empty > 0 || !isNull(second.Content[0])) {
			p.errorf(placeOf(&second), "a second YAML document begins here; keep all tasks in one")
			return nil, false
		}
	}
	if !errors.Is(err, io.EOF) {
		p.yamlSyntaxError(text, decoder, err)
		return nil, false
	}
	root := first.Content[0]
	return root, p.safeToExpand(root)
}

func (p *parser) yamlTasks(list *yaml.Node) []row {
	if list.Kind != yaml.SequenceNode {
		p.errorf(placeOf(list), "tasks must be a list, as in `- {name: imu, period: 10ms}`")
		return p.yamlTasksByName(list)
	}
	var rows []row
	tasks := taskLevel()
	for _, item := range list.Content[:min(len(list.Content), maxTasks+1)] {
		r := row{flawed: true}
		if len(list.Content) <= maxTasks { // or else the rows are only counted
			r = p.scalars(p.mapping(item, tasks))
		}
		r.at = placeOf(item)
		rows = append(rows, r)
	}
	return rows
}

// yamlTasksByName reads `imu: {period: 10ms}`, as other tools write it, for the sake of its other errors.
func (p *parser) yamlTasksByName(mapping *yaml.Node) (rows []row) {
	tasks := taskLevel()
	for pair := range slices.Chunk(mapping.Content[:min(len(mapping.Content), 2*maxTasks)], 2) {
		if resolved(pair[1]).Kind == yaml.MappingNode {
			r := p.scalars(p.mapping(pair[1], tasks))
			r.at, r.flawed = placeOf(pair[0]), true
			rows = append(rows, r)
		}
	}
	return rows
}

const loadExample = "`- {name: wifi, min_interval: 5ms, wcet: 1ms, priority: 23, core: 0}`"

func (p *parser) yamlLoads(list *yaml.Node) []row {
	if list.Kind != yaml.SequenceNode || len(list.Content) > maxLoads {
		p.errorf(placeOf(list), "background must be a list of at most %d loads, as in %s", maxLoads, loadExample)
		return nil
	}
	var rows []row
	loads := level{loadKeys, false, "a background load must be a mapping, as in " + loadExample, map[*yaml.Node]mapping{}}
	for _, item := range list.Content {
		r := p.scalars(p.mapping(item, loads))
		r.at = placeOf(item)
		rows = append(rows, r)
	}
	return rows
}

// A level is a kind of mapping: the file's, a task's or a background load's.
type level struct {
	keys        []string
	isTop       bool
	ifNoMapping string
	// read lets a mapping be checked once, however many tasks merge it.
	read map[*yaml.Node]mapping
}

func topLevel() level {
	return level{topLevelKeys, true, "the file must be a mapping with a `tasks:` list", map[*yaml.Node]mapping{}}
}

func taskLevel() level {
	return level{taskKeys, false, "a task must be a mapping, as in `- {name: imu, period: 10ms}`", map[*yaml.Node]mapping{}}
}

// A mapping has its merges applied and its aliases resolved. Nulls stay, since they override a merge.
type mapping struct {
	entries map[string]*yaml.Node
	flawed  bool
}

func (p *parser) mapping(node *yaml.Node, l level) mapping {
	node = resolved(node)
	if known, ok := l.read[node]; ok {
		return known
	}
	if node.Kind != yaml.MappingNode {
		p.errorf(placeOf(node), "%s%s", l.ifNoMapping, spaceAdvice(node.Value))
		return mapping{flawed: true}
	}

	m := mapping{entries: map[string]*yaml.Node{}}
	firstLine, renamed := map[string]int{}, map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		if p.hasEnough() {
			break
		}
		at, written, val := placeOf(pair[0]), resolved(pair[0]).Value, resolved(pair[1])
		key := keyword(written[:min(len(written), maxValueBytes)])
		switch {
		case firstLine[key] > 0:
			p.errorf(at, "%s is already given on line %d; keep one", key, firstLine[key])
		case key == "<<":
			firstLine[key] = at.line
			p.merge(&m, val, l)
		case slices.Contains(l.keys, key):
			firstLine[key] = at.line
			m.entries[key] = val
		case l.isTop && strings.HasPrefix(key, anchorsPrefix):
		default:
			p.errorf(at, "unknown key %q; %s", written, keyAdvice(key, pair[1], l))
			m.flawed = true
			if meant := meantKey(key, l.keys); l.isTop && meant == "tasks" || !l.isTop && meant != "" && meant == synonymOf(columnFor(key).name) {
				renamed[meant] = val
			}
		}
	}
	// Reading on as if the advice had been taken brings the next errors into this run.
	for key, val := range renamed {
		m.entries[key] = cmp.Or(m.entries[key], val)
	}
	if node.Anchor != "" {
		l.read[node] = m
	}
	return m
}

// merge adds the keys that m does not have yet, so that a mapping's own keys win wherever they stand,
// and of several merged mappings the first.
func (p *parser) merge(m *mapping, val *yaml.Node, l level) {
	sources := []*yaml.Node{val}
	if val.Kind == yaml.SequenceNode {
		sources = val.Content
	}
	for _, source := range sources {
		if resolved(source).Kind != yaml.MappingNode {
			p.errorf(placeOf(source), "<< merges a mapping or a list of mappings, as in `<<: *defaults`")
			m.flawed = true
			return
		}
		merged := p.mapping(source, l)
		m.flawed = m.flawed || merged.flawed
		for key, node := range merged.entries {
			if m.entries[key] == nil {
				m.entries[key] = node
			}
		}
	}
}

func (p *parser) scalars(m mapping) row {
	r := row{values: map[string]value{}, flawed: m.flawed}
	for _, key := range slices.Sorted(maps.Keys(m.entries)) {
		node := m.entries[key]
		v := value{text: trim(node.Value), at: placeOf(node)}
		switch {
		case node.Kind != yaml.ScalarNode:
			p.errorf(v.at, "%s must be a single value; put it in quotes if it is text", key)
			r.flawed = true
		case node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!"):
			p.errorf(v.at, "YAML takes %q for a tag, which has no meaning here; put the %s in quotes if it is text", node.Tag, key)
			r.flawed = true
		case isNull(node) && key == "name" && v.text != "":
			p.errorf(v.at, "to YAML, %q means no value; put it in quotes if it is the name", v.text)
			r.flawed = true
		case isNull(node) || v.text == "":
		case p.shortEnough(key, v):
			r.values[key] = v
		default:
			r.flawed = true
		}
	}
	return r
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node == nil || node.ShortTag() == "!!null" }

func placeOf(node *yaml.Node) place { return place{line: node.Line, column: node.Column} }
