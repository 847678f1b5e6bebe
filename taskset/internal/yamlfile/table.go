package yamlfile

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"chronosgen/taskset/internal/source"
	"chronosgen/taskset/internal/table"
)

// takeTable reads the tasks of another program's file as the rows of a table, and returns the rest of the root. It
// leaves a file that has none of a table's titles alone, so that an unknown key in one of ours is still an error.
func (p *parser) takeTable(root *yaml.Node) (doc *source.Document, rest *yaml.Node) {
	list, isOurs := findList(root)
	titles, rows := cellsOf(list)
	if titles == nil || !p.rules.IsImport && (!isOurs || !p.rules.ReadsOtherTitles(table.TextsOf(titles))) {
		return &source.Document{IsTable: titles != nil}, root
	}
	tasks := p.rules.NewReader(p.Log, table.Header{Titles: titles, AtLeast: table.WithoutSymbols, Layout: "write each task like " + `{"name": "imu", "period": "10ms"}`})
	if tasks == nil {
		return nil, nil
	}
	for i, cells := range rows {
		tasks.Add(placeOf(list.Content[i]), cells)
	}

	rest, known := &yaml.Node{Kind: yaml.MappingNode}, p.topLevel().keys
	for pair := range slices.Chunk(root.Content, 2) {
		switch key, at := source.Keyword(pair[0].Value), placeOf(pair[0]); {
		case root == list || pair[1] == list || strings.HasPrefix(key, anchorsPrefix):
		case p.rules.Meant(key, known) != "":
			rest.Content = append(rest.Content, pair...)
		case pair[1].Kind == yaml.SequenceNode:
			p.Doubtf("a second list is ignored", at, "ignoring the list %q; move any tasks or load in it to `tasks` or `background`", pair[0].Value)
		default:
			p.Notef(at, "ignoring the unknown key %q", pair[0].Value)
			tasks.Caption(strings.ReplaceAll(key, "_", " ")+": "+pair[1].Value, func(int) source.Place { return at })
		}
	}
	return tasks.Finish(), rest
}

// findList returns `tasks`, or else the root or its first value that is a list.
func findList(root *yaml.Node) (list *yaml.Node, isOurs bool) {
	if root.Kind != yaml.MappingNode {
		return root, false
	}
	for pair := range slices.Chunk(root.Content, 2) {
		if source.Keyword(pair[0].Value) == "tasks" {
			return pair[1], true
		} else if list == nil && pair[1].Kind == yaml.SequenceNode {
			list = pair[1]
		}
	}
	return list, false
}

// cellsOf has no titles unless it is given a list of mappings, without merges and within the limits.
func cellsOf(list *yaml.Node) (titles []source.Value, rows [][]table.Cell) {
	if list == nil || list.Kind != yaml.SequenceNode || len(list.Content) > source.MaxTasks {
		return nil, nil
	}
	indices := map[string]int{}
	for _, item := range list.Content {
		if item.Kind != yaml.MappingNode {
			return nil, nil
		}
		var cells []table.Cell
		for pair := range slices.Chunk(item.Content, 2) {
			key, val := source.Keyword(pair[0].Value), resolved(pair[1])
			if _, seen := indices[key]; !seen {
				indices[key], titles = len(titles), append(titles, source.Value{Text: pair[0].Value, At: placeOf(pair[0])})
			}
			if key == "<<" || len(titles) > source.MaxColumns {
				return nil, nil
			}
			cell := source.Value{Text: source.Trim(val.Value), At: placeOf(pair[1])}
			if val.Kind != yaml.ScalarNode {
				cell.Text = "[...]"
			}
			if cell.Text != "" && !isNull(val) {
				cells = append(cells, table.Cell{Index: indices[key], Value: cell})
			}
		}
		rows = append(rows, cells)
	}
	return titles, rows
}
