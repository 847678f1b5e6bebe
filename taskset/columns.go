package taskset

import (
	"math/big"
	"slices"
	"strings"
	"unicode"

	"chronosgen/internal/units"
)

// A column says what a header cell means. An ignored column has no key.
type column struct {
	// title is as written, and name is its keyword without the unit.
	title, name string
	key, unit   string
	// statesUnit is false where the unit only follows from the title, as Hz does from `rate`.
	statesUnit bool
	// isSynonym says that the title is not one of ours.
	isSynonym bool
	// mayMean is for an ignored column that seems to bear on whether deadlines hold.
	mayMean string
}

var columnAliases = map[string]column{
	"task":       {key: "name"},
	"task name":  {key: "name"},
	"rate":       {key: "period", unit: "Hz"},
	"frequency":  {key: "period", unit: "Hz"},
	"stack size": {key: "stack"},
	"phase":      {key: "offset"},
	"min period": {key: "min_period"},
}

func columnFor(title string) column {
	const longestTitle = 200
	if title == "" || len(title) > longestTitle {
		return column{title: title}
	}
	name, unit := cutUnit(strings.Join(strings.Fields(strings.ReplaceAll(plain(title), "_", " ")), " "))
	if unit == "Ms" && name != "" && unicode.IsUpper(rune(name[0])) {
		unit = "ms" // Title Case explains the capital
	}
	name = strings.ToLower(name)
	result := columnAliases[name]
	if result.key == "" && slices.Contains(taskKeys, name) {
		result.key = name
	}
	if unit != "" {
		result.unit, result.statesUnit = unit, true
	}
	result.title, result.name = title, name
	return result
}

// needBrackets are the units that more likely mean something else without, as in `wcet min` or `core B`.
var needBrackets = []string{"min", "m", "h", "d", "b"}

// cutUnit splits `period (us)`, `period [us]`, `period/us`, `period us` and `period in us`.
func cutUnit(title string) (name, unit string) {
	if open := strings.IndexAny(title, "(["); open >= 0 && strings.ContainsAny(title[len(title)-1:], ")]") {
		return strings.TrimSpace(title[:open]), strings.TrimPrefix(strings.TrimSpace(title[open+1:len(title)-1]), "in ")
	}
	if last := strings.LastIndexAny(title, " /"); last >= 0 && isUnit(title[last+1:]) && !slices.Contains(needBrackets, strings.ToLower(title[last+1:])) {
		name = strings.TrimRight(title[:last], " /,")
		return strings.TrimSuffix(strings.TrimSuffix(name, " in"), " IN"), title[last+1:]
	}
	return title, ""
}

func isUnit(word string) bool {
	one := units.Quantity{Value: big.NewRat(1, 1), Unit: strings.ToLower(word)}
	_, isTime := one.Microseconds()
	_, isRate := one.Hertz()
	return isTime || isRate || word == "%" || word != "" && isBytes(word) || doubtAbout(word) != ""
}

// takeUnits applies a row that has only units, as some sheets have below the header. It reports
// whether the row is one.
func takeUnits(columns []column, record []string) bool {
	found := map[int]string{}
	for i, text := range record[:min(len(record), len(columns))] {
		word := strings.Trim(plain(text), " ()[]-–")
		switch key := columns[i].key; {
		case key == "" || word == "" || mayBeForeign(key) && !isUnit(word):
		case key == "name":
			if !strings.EqualFold(word, "unit") && !strings.EqualFold(word, "units") {
				return false
			}
		case strings.ContainsAny(word, digits):
			return false
		default:
			found[i] = word
		}
	}
	anyUnit := len(found) == 0 && slices.Contains(record, "-") // dashes alone say that there are none
	for i, word := range found {
		// A unit that contradicts the header's is left to be reported as a bad value.
		if _, inTitle := cutUnit(columns[i].title); inTitle != "" && !strings.EqualFold(inTitle, word) {
			return false
		}
		anyUnit = anyUnit || isUnit(word)
	}
	if anyUnit {
		for i, word := range found {
			columns[i].unit, columns[i].statesUnit = word, true
		}
	}
	return anyUnit
}
