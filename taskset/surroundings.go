package taskset

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"chronosgen/internal/chip"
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
		p.checkCaption(line, func(within int) place { return placeAt(title, offset+within) }, columns)
		offset += len(line)
	}
}

var (
	unitInCaption = regexp.MustCompile(`(?i)(?:\bin |[(\[]|\bunits?\W+)([uµμn]s|s|k?hz|(?:micro|nano)?seconds)\b`)
	// aboutTheTable makes a caption of a line that is further away.
	aboutTheTable = regexp.MustCompile(`(?i)\b(?:times|periods?|deadlines?|priorit(?:y|ies))\b`)
)

func (p *parser) checkCaption(line string, placeOf func(offset int) place, columns []column) {
	if key, found := firstWithoutUnit(columns, "period", "deadline"); found {
		unit, offset := "", 0
		for _, match := range unitInCaption.FindAllStringSubmatchIndex(line, -1) {
			unit, offset = line[match[2]:match[3]], match[2]
			p.tally.written[units.Symbol(unit)] = true
		}
		if unit != "" {
			p.titleWarning = &problem{placeOf(offset), message("a unit outside the table has no effect, so a bare %s is in ms; to change that, name the column `%s (%s)`", key, key, unit)}
		}
	}
	if match := smallerFirstInWords.FindStringIndex(line); match != nil && aboutPriorities.MatchString(line) {
		p.smallerFirstNote = &value{text: line[match[0]:match[1]], at: placeOf(match[0])}
	}
}

func firstWithoutUnit(columns []column, keys ...string) (key string, found bool) {
	for _, key := range keys {
		if at := indexOfKey(columns, key); at >= 0 && columns[at].unit == "" {
			return key, true
		}
	}
	return "", false
}

func (p *parser) checkAroundTable(f markdownFile, columns []column, rows []row) {
	table := f.tasks[0].Parent()
	for _, block := range f.prose {
		isBeside := block == table.PreviousSibling() || block == table.NextSibling()
		for _, line := range f.shownLines(block) {
			text := string(line.Value(f.source))
			if looksLikeRow(text, columns) {
				p.warnf(f.placeOf(line.Start), "ignoring this row, which is outside the table; a table ends at an empty line, a heading or a comment, so take that out")
				p.doubt("a row outside the table is ignored")
			} else if isBeside || aboutTheTable.MatchString(text) {
				p.checkCaption(text, func(offset int) place { return f.placeOf(min(line.Start+offset, line.Stop)) }, columns)
			}
		}
	}

	byName := map[string]row{}
	for _, r := range rows {
		byName[keyword(r.values["name"].text)] = r
	}
	for _, other := range f.others {
		p.checkOtherTable(f, other, columns, byName)
	}
}

func looksLikeRow(line string, columns []column) bool {
	line, hasEdge := strings.CutPrefix(strings.TrimSpace(line), "|")
	cells, period := strings.Split(strings.TrimSuffix(line, "|"), "|"), indexOfKey(columns, "period")
	return (hasEdge || len(cells) == len(columns)) && period < len(cells) && strings.ContainsAny(cells[period], digits)
}

func (p *parser) checkOtherTable(f markdownFile, table markdownTable, read []column, byName map[string]row) {
	columns, at := withSynonyms(f.columnsOf(table)), f.cells(table[0])[0].at
	var hasKnownTask, hasMoreLoad bool
	for _, node := range table[1:] {
		other, cells := map[string]value{}, f.cells(node)
		for i, c := range columns {
			other[c.key] = value{text: cells[i].text, unit: c.unit}
		}
		known, isKnown := byName[keyword(other["name"].text)]
		hasKnownTask = hasKnownTask || isKnown
		if isKnown {
			hasMoreLoad = hasMoreLoad || asksMore(other, known.values)
		} else if period := roughTime(other["period"]); period == 0 || period >= chip.MinPeriod { // a bus clock is no task
			hasMoreLoad = hasMoreLoad || hasKey(columns, "name") || hasKey(columns, "wcet")
		}
	}
	if isComplete(columns) || hasKey(f.columnsOf(table), "period") {
		p.warnf(at, "ignoring this table, since only the first with a period column is read; move any tasks there")
		if hasMoreLoad || slices.EqualFunc(columns, read, func(a, b column) bool { return a.title == b.title }) {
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

func roughTime(cell value) float64 {
	return roughMicroseconds(cell.text, cmp.Or(cell.unit, defaultUnit))
}

// asksMore compares two rows for one task.
func asksMore(other, read map[string]value) bool {
	isShorter := func(key string) bool {
		return 0 < roughTime(other[key]) && roughTime(other[key]) < roughTime(read[key])
	}
	return isShorter("period") || isShorter("deadline") || roughTime(other["wcet"]) > roughTime(read["wcet"])
}
