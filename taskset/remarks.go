package taskset

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"chronosgen/internal/units"
)

var (
	inBrackets       = regexp.MustCompile(`\A([0-9][^()]*?)\s*\(([^()]*)\)\z`)
	wordsAfterUnit   = regexp.MustCompile(`\A([0-9][0-9.]*\s*(\pL+)),? +(\pL.*)\z`)
	numberAfterLabel = regexp.MustCompile(`\A\pL[^()]*\(([0-9]+)\)\z`)
	aboveIdle        = regexp.MustCompile(`\A(?:tskIDLE_PRIORITY|IDLE) *\+ *([0-9]+)(?: *\([^()]*\))?\z`)
	quantityInText   = regexp.MustCompile(`\b[0-9][0-9.]*\s*\pL+`)
)

const (
	// anotherNumber is the 12 of `up to 12` and `12 when logging`, but not of `12 runs` or `ESP32`.
	anotherNumber = `(?:\A|[^\pL0-9.-])[0-9][0-9.]*\s*(?:\z|[^\pL\s0-9.]|(?:x|in|when|while|if|under|during|at|with|on|for|max|worst|peak)\b)`
	notTheExtreme = `typ|typical(?:ly)?|usual(?:ly)?|avg|average|mean|median`
)

var (
	weakensBound = regexp.MustCompile(`(?i)` + anotherNumber + `|\b(?:` + notTheExtreme + `|nominal|best|min|minimum|least|more|longer|each|per|excl|excluding|without|plus)\b`)
	// qualifiers match the remarks which say that a time does not always hold.
	qualifiers = map[string]*regexp.Regexp{
		"wcet": weakensBound, "deadline": weakensBound, "blocking": weakensBound,
		"period": regexp.MustCompile(`(?i)` + anotherNumber + `|\b(?:` + notTheExtreme + `|faster|shorter|less)\b`),
	}
)

var notTheWorstCase = regexp.MustCompile(`(?i)\b(?:` + notTheExtreme + `|best)\b`)

// checkTitleRemark doubts a title such as `wcet (avg)`, unless another column has the worst case to compare with.
func (p *parser) checkTitleRemark(title value, c column, all []column) {
	givesWorstCase := func(other column) bool { return other.mayMean == c.key }
	if qualifiers[c.key] != nil && notTheWorstCase.MatchString(c.unit) && !slices.ContainsFunc(all, givesWorstCase) {
		p.warnf(title.at, "%q is read as the worst case; if it is, drop the remark from the title", title.text)
		p.doubtRemark(c.key)
	}
}

func (p *parser) doubtRemark(key string) {
	p.doubt("an ignored remark seems to qualify the " + key)
}

var keysWithRemarks = []string{"period", "deadline", "wcet", "offset", "blocking", "priority", "stack", "core"}

// withoutRemark reads `10 ms (fixed)` and `10 ms tick` as 10 ms, and a priority of `high (10)` as 10. A
// cell that gives two different times stays as it is, and so is an error.
func (p *parser) withoutRemark(key string, cell value) value {
	whole := plain(cell.text)
	if !slices.Contains(keysWithRemarks, key) || !strings.ContainsAny(whole, " (+") {
		return cell
	}
	var kept, remark string
	if match := aboveIdle.FindStringSubmatch(whole); match != nil && key == "priority" {
		cell.text = match[1]
	} else if match = wordsAfterUnit.FindStringSubmatch(whole); match != nil && isUnit(match[2]) {
		kept, remark = match[1], match[3]
	} else if match = inBrackets.FindStringSubmatch(whole); match != nil && (isUnit(match[2]) || strings.EqualFold(match[2], "words")) {
		cell.text = match[1] + " " + match[2]
	} else if match != nil {
		kept, remark = match[1], match[2]
	} else if match = numberAfterLabel.FindStringSubmatch(whole); match != nil && key == "priority" {
		kept = match[1]
	}
	differs := func(other string) bool {
		us := roughMicroseconds(other, "")
		return us > 0 && math.Abs(roughMicroseconds(kept, cell.unit)/us-1) > 0.01
	}
	if kept != "" && !slices.ContainsFunc(quantityInText.FindAllString(remark, -1), differs) {
		p.warnf(cell.at, "%s %q is read as %q, without its remark", key, cell.text, kept)
		cell.text, cell.remark = kept, remark
		if qualifier := qualifiers[key]; qualifier != nil && qualifier.MatchString(remark) && roughMicroseconds(remark, "") == 0 {
			p.doubtRemark(key)
		}
	}
	return cell
}

// roughMicroseconds is zero for text that is no time or rate.
func roughMicroseconds(text, bareUnit string) float64 {
	if quantity, ok := units.Parse(text, bareUnit); ok && quantity.Value.Sign() > 0 {
		if us, isTime := quantity.Microseconds(); isTime {
			return units.Float(us)
		} else if hz, isRate := quantity.Hertz(); isRate {
			return units.Second / units.Float(hz)
		}
	}
	return 0
}
