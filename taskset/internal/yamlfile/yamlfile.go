// Package yamlfile reads a task file in YAML, of which JSON is a part.
package yamlfile

import (
	"errors"
	"io"
	"slices"
	"strings"

	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"

	"gopkg.in/yaml.v3"
)

// anchorsPrefix starts the top-level keys that are ignored, to give anchors a home.
const anchorsPrefix = "x-"

type parser struct {
	*source.Log
	rules table.Rules
	// mayBeTable lets the tasks have the titles of a table in place of our keys.
	mayBeTable bool
}

// Read returns nil if the file cannot be read at all.
func Read(log *source.Log, text string, rules table.Rules) *source.Document {
	return (&parser{Log: log, rules: rules, mayBeTable: rules.IsImport}).read(text)
}

func (p *parser) read(text string) *source.Document {
	root, ok := p.root(withYAMLEscapes(text))
	p.warnOfTodos(text)
	switch {
	case !ok:
		return nil
	case root == nil:
		return &source.Document{}
	}
	doc := &source.Document{}
	if p.mayBeTable {
		if doc, root = p.takeTable(root); doc == nil {
			return nil
		}
	}

	top := p.mapping(root, p.topLevel())
	if list := top.entries["tasks"]; !isNull(list) {
		doc.Tasks = p.tasks(list)
	}
	if list := top.entries["background"]; !isNull(list) {
		doc.Background = p.loads(list)
	}
	delete(top.entries, "tasks")
	delete(top.entries, "background")
	doc.Settings = p.scalars(top).Values
	if version, given := doc.Settings["version"]; given {
		if _, isOne := keys.NewReader(p.Log, doc, nil).WholeNumber("version", version, 1, 1); !isOne {
			p.ForgetErrors() // the rest may be right in that version
			p.Errorf(version.At, "version %q is unknown: this chronosgen reads version 1, so a newer one is needed", version.Text)
			return nil
		}
	}
	return doc
}

// root parses the one document. It is nil for an empty file, and else is safe to follow aliases in.
func (p *parser) root(text string) (*yaml.Node, bool) {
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
			p.Errorf(placeOf(&second), "a second YAML document begins here; keep all tasks in one")
			return nil, false
		}
	}
	if !errors.Is(err, io.EOF) {
		p.syntaxError(text, decoder, err)
		return nil, false
	}
	root := first.Content[0]
	return root, p.safeToExpand(root)
}

func (p *parser) tasks(list *yaml.Node) []source.Row {
	if list.Kind != yaml.SequenceNode {
		p.Errorf(placeOf(list), "tasks must be a list, as in `- {name: imu, period: 10ms}`")
		return p.tasksByName(list)
	}
	var rows []source.Row
	tasks := p.taskLevel()
	for _, item := range list.Content[:min(len(list.Content), source.MaxTasks+1)] {
		r := source.Row{Flawed: true}
		if len(list.Content) <= source.MaxTasks { // or else the rows are only counted
			r = p.scalars(p.mapping(item, tasks))
		}
		r.At = placeOf(item)
		rows = append(rows, r)
	}
	return rows
}

// tasksByName reads `imu: {period: 10ms}`, as other tools write it, for the sake of its other errors.
func (p *parser) tasksByName(mapping *yaml.Node) (rows []source.Row) {
	tasks := p.taskLevel()
	for pair := range slices.Chunk(mapping.Content[:min(len(mapping.Content), 2*source.MaxTasks)], 2) {
		if resolved(pair[1]).Kind == yaml.MappingNode {
			r := p.scalars(p.mapping(pair[1], tasks))
			r.At, r.Flawed = placeOf(pair[0]), true
			rows = append(rows, r)
		}
	}
	return rows
}

// LoadExample is for messages about background loads.
const LoadExample = "`- {name: wifi, min_interval: 5ms, wcet: 1ms, priority: 23, core: 0}`"

func (p *parser) loads(list *yaml.Node) []source.Row {
	if list.Kind != yaml.SequenceNode || len(list.Content) > source.MaxLoads {
		p.Errorf(placeOf(list), "background must be a list of at most %d loads, as in %s", source.MaxLoads, LoadExample)
		return nil
	}
	var rows []source.Row
	loads := level{p.rules.Load.Names(), false, "a background load must be a mapping, as in " + LoadExample, map[*yaml.Node]mapping{}}
	for _, item := range list.Content {
		r := p.scalars(p.mapping(item, loads))
		r.At = placeOf(item)
		rows = append(rows, r)
	}
	return rows
}
