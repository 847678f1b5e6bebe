package yamlfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"chronosgen/taskset/internal/source"
)

// A level is a kind of mapping: the file's, a task's or a background load's.
type level struct {
	keys        []string
	isTop       bool
	ifNoMapping string
	// read lets a mapping be checked once, however many tasks merge it.
	read map[*yaml.Node]mapping
}

func (p *parser) topLevel() level {
	return level{append([]string{"version", "tasks", "background"}, p.rules.Settings.Names()...), true, "the file must be a mapping with a `tasks:` list", map[*yaml.Node]mapping{}}
}

func (p *parser) taskLevel() level {
	return level{p.rules.Task.Names(), false, "a task must be a mapping, as in `- {name: imu, period: 10ms}`", map[*yaml.Node]mapping{}}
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
		p.Errorf(placeOf(node), "%s%s", l.ifNoMapping, spaceAdvice(node.Value))
		return mapping{flawed: true}
	}

	m := mapping{entries: map[string]*yaml.Node{}}
	firstLine, renamed := map[string]int{}, map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		if p.IsFull() {
			break
		}
		at, written, val := placeOf(pair[0]), resolved(pair[0]).Value, resolved(pair[1])
		key := source.Keyword(written[:min(len(written), source.MaxValueBytes)])
		switch {
		case firstLine[key] > 0:
			p.Errorf(at, "%s is already given on line %d; keep one", key, firstLine[key])
		case key == "<<":
			firstLine[key] = at.Line
			p.merge(&m, val, l)
		case slices.Contains(l.keys, key):
			firstLine[key] = at.Line
			m.entries[key] = val
		case l.isTop && strings.HasPrefix(key, anchorsPrefix):
		default:
			p.Errorf(at, "unknown key %q; %s", written, p.keyAdvice(key, pair[1], l))
			m.flawed = true
			if meant := p.rules.Meant(key, l.keys); l.isTop && meant == "tasks" || !l.isTop && meant != "" && meant == p.rules.SynonymOf(key) {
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
			p.Errorf(placeOf(source), "<< merges a mapping or a list of mappings, as in `<<: *defaults`")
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

func (p *parser) scalars(m mapping) source.Row {
	r := source.Row{Values: map[string]source.Value{}, Flawed: m.flawed}
	for _, key := range slices.Sorted(maps.Keys(m.entries)) {
		node := m.entries[key]
		v := source.Value{Text: source.Trim(node.Value), At: placeOf(node)}
		switch {
		case node.Kind != yaml.ScalarNode:
			p.Errorf(v.At, "%s must be a single value; put it in quotes if it is text", key)
			r.Flawed = true
		case node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!"):
			p.Errorf(v.At, "YAML takes %q for a tag, which has no meaning here; put the %s in quotes if it is text", node.Tag, key)
			r.Flawed = true
		case isNull(node) && key == "name" && v.Text != "":
			p.Errorf(v.At, "to YAML, %q means no value; put it in quotes if it is the name", v.Text)
			r.Flawed = true
		case isNull(node) || v.Text == "":
		case p.IsShortEnough(key, v):
			r.Values[key] = v
		default:
			r.Flawed = true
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

func placeOf(node *yaml.Node) source.Place { return source.Place{Line: node.Line, Column: node.Column} }
