package table

import (
	"cmp"
	"fmt"
	"slices"

	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
)

// rowNumberTitles head a column that only counts the rows.
var rowNumberTitles = []string{"#", "no", "no.", "nr", "nr.", "№", "index", "idx", "row", "task id", "taskid"}

// A Header is a table's titles, with what its format says about them.
type Header struct {
	Titles []source.Value
	// Separator is between the cells.
	Separator rune
	// AtLeast is the fit at which even an exact header is read.
	AtLeast Fit
	// Layout says how the format wants a header, for one that has no title of ours.
	Layout string
}

// NewReader checks a header, and returns nil if no row could be read by it.
func (r Rules) NewReader(log *source.Log, h Header) *Reader {
	fit := max(h.AtLeast, r.Fit(TextsOf(h.Titles)))
	t := &Reader{log: log, rules: r, columns: r.columnsAt(fit, TextsOf(h.Titles)), doc: source.Document{Separator: h.Separator}}
	t.dropSymbols(h.Titles, fit)
	misspelt := map[string]source.Value{}
	for i, title := range h.Titles {
		c := &t.columns[i]
		isRepeated := c.key != noKey && slices.ContainsFunc(t.columns[:i], func(earlier column) bool { return earlier.name == c.name })
		switch {
		case isRepeated && c.key.Is(keys.Tentative):
			log.Warnf(title.At, "ignoring %q, the second %s column", title.Text, c.name)
			c.key = noKey
		case isRepeated:
			log.Errorf(title.At, "column %q is the second %s column; remove or rename one", title.Text, c.name)
			c.key = noKey
		case c.isSynonym:
			log.Warnf(title.At, "reading the column %q as %s", title.Text, c.key.Name)
		case c.key == noKey && title.Text != "" && !slices.Contains(rowNumberTitles, c.name):
			misspelt[t.warnOfUnknown(c, title)] = title
		}
	}
	for i, title := range h.Titles {
		t.checkTitleRemark(title, t.columns[i])
	}
	if !isComplete(t.columns) {
		t.reportMissing(h, misspelt)
		return nil
	}
	return t
}

// warnOfUnknown returns the key that the title may be a slip for.
func (t *Reader) warnOfUnknown(c *column, title source.Value) string {
	c.mayMean = t.overlookedKey(*c)
	meant := cmp.Or(c.mayMean, t.rules.Meant(c.name, t.rules.Task.Names()), topicOf(c.name))
	if hasKey(t.columns, meant) && c.mayMean == "" {
		meant = ""
	}
	advice := didYouMean(meant)
	if meant == "wcet" && c.unit == "" {
		advice += " If its numbers are bare, add their unit, as in `wcet (ms)`"
	}
	t.log.Warnf(title.At, "ignoring the unknown column %q%s", title.Text, advice)
	return meant
}

func (t *Reader) reportMissing(h Header, misspelt map[string]source.Value) {
	reported := false
	for _, key := range t.rules.Task {
		if !key.IsRequired() || hasKey(t.columns, key.Name) {
			continue
		}
		if title, ok := misspelt[key.Name]; ok {
			t.log.Errorf(title.At, "the header has no %s column, and %q is unknown%s", key.Name, title.Text, didYouMean(key.Name))
		} else if !reported {
			reported = true
			t.log.Errorf(h.Titles[0].At, "the header has no %s column; %s", key.Name, h.Layout)
		}
	}
}

func didYouMean(key string) string {
	if key == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", key)
}

// TextsOf leaves out the places.
func TextsOf(cells []source.Value) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cell.Text
	}
	return texts
}
