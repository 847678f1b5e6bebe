package taskset

import (
	"regexp"
	"slices"
	"strings"

	"chronosgen/internal/units"
)

// The text around a table is not read, but a verdict must not rest on what it contradicts.

// checkTitle warns of lines above a CSV header that look as if they had an effect.
func (p *parser) checkTitle(title string, columns []column) {
	offset := 0
	for line := range strings.Lines(title) {
		if end := strings.IndexAny(line, ",;\t:="); end >= 0 {
			if key := keyword(trim(line[:end])); slices.Contains(settingKeys, key) {
				p.warnf(placeAt(title, offset), "ignoring this line above the header; a CSV file's settings come from flags, here %s", flagFor(key))
			}
		}
		offset += len(line)
	}
	p.checkCaption(title, func(offset int) place { return placeAt(title, offset) }, columns)
}

var unitInCaption = regexp.MustCompile(`(?i)(?:\bin |[(\[]|\bunits?\W+)([uµμn]s|s|k?hz|(?:micro|nano)?seconds)\b`)

func (p *parser) checkCaption(caption string, placeOf func(offset int) place, columns []column) {
	inMilliseconds := slices.ContainsFunc(columns, func(c column) bool { return c.key == "period" && c.unit == "" })
	if match := unitInCaption.FindStringSubmatchIndex(caption); match != nil && inMilliseconds {
		unit := caption[match[2]:match[3]]
		p.tally.written[units.Symbol(unit)] = true
		p.titleWarning = &problem{placeOf(match[2]), message("a unit outside the table has no effect, so a bare period is in ms; to change that, name the column `period (%s)`", unit)}
	}
	if match := smallerFirstInWords.FindStringIndex(caption); match != nil {
		p.smallerFirstNote = &value{text: caption[match[0]:match[1]], at: placeOf(match[0])}
	}
}

func (p *parser) checkAroundTable(f markdownFile, columns []column, rows []row) {
	table := f.tasks[0].Parent()
	for _, block := range f.prose {
		isCaption := block == table.PreviousSibling() || block == table.NextSibling()
		for i := range block.Lines().Len() {
			line := block.Lines().At(i)
			text := string(line.Value(f.source))
			if looksLikeRow(text, columns) {
				p.warnf(f.placeOf(line.Start), "ignoring this row, which is outside the table; a table ends at an empty line, a heading or a comment, so take that out")
				p.doubt("a row outside the table is ignored")
			} else if isCaption {
				p.checkCaption(text, func(offset int) place { return f.placeOf(min(line.Start+offset, line.Stop)) }, columns)
			}
		}
	}

	names := map[string]bool{}
	for _, r := range rows {
		names[keyword(r.values["name"].text)] = true
	}
	for _, other := range f.others {
		p.checkOtherTable(f, other, columns, names)
	}
}

func looksLikeRow(line string, columns []column) bool {
	line, hasEdge := strings.CutPrefix(strings.TrimSpace(line), "|")
	cells, period := strings.Split(strings.TrimSuffix(line, "|"), "|"), indexOfKey(columns, "period")
	return (hasEdge || len(cells) == len(columns)) && period < len(cells) && strings.ContainsAny(cells[period], digits)
}

func (p *parser) checkOtherTable(f markdownFile, table markdownTable, read []column, names map[string]bool) {
	columns, at := withSynonyms(f.columnsOf(table)), f.cells(table[0])[0].at
	var hasKnownTask, hasNewTask bool
	if name := indexOfKey(columns, "name"); name >= 0 {
		for _, node := range table[1:] {
			isKnown := names[keyword(f.textOf(children(node)[name]))]
			hasKnownTask, hasNewTask = hasKnownTask || isKnown, hasNewTask || !isKnown
		}
	}
	if isComplete(columns) || hasKey(f.columnsOf(table), "period") {
		p.warnf(at, "ignoring this table, since only the first with a period column is read; move any tasks there")
		if hasNewTask || slices.EqualFunc(columns, read, func(a, b column) bool { return a.title == b.title }) {
			p.doubt("a second table of tasks is ignored")
		}
	}
	for _, c := range columns {
		if key := c.overlookedKey(read); key != "" && hasKnownTask {
			p.warnf(at, "ignoring the column %q of this table; move it to the table that has the periods, as %s", c.title, key)
			p.doubt("an ignored column seems to give the " + key)
		}
	}
}
