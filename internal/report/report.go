// Package report prints a plan, for people and for programs.
package report

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/deadline"
	"chronosgen/internal/measured"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// A Report is a plan with its analysis.
type Report struct {
	// Asked is the set before any period was moved.
	Asked     *taskset.Set
	Plan      *gen.Plan
	Deadlines deadline.Analysis
	// Observed is by task, and nil without a log. Asked has the declared WCETs, and Plan the larger times.
	Observed []measured.Task

	// cure is the flags with which deadlines that are not proved would be.
	cure string
}

// A page is what the three formats for people have in common. Users' text is only in the tables' Names.
type page struct {
	Headline string
	Timers   []string
	Rates    table
	Facts    []fact
	// All but Tasks may have no rows.
	Moves, Workers, Background, Tasks table
}

type fact struct{ Label, Text string }

// A table's last column is the Names, if its rows have any.
type table struct {
	Header []string
	Rows   []row
}

type row struct {
	Cells, Names []string
	// Alarming is for tasks that may miss their deadline.
	Alarming bool
}

func (r Report) page() page {
	return page{headline(r.Plan), timerLines(r.Plan), ratesTable(r.Plan), r.facts(), movesTable(r.Plan), workersTable(r.Plan), backgroundTable(r.Plan), r.tasksTable()}
}

// optionalTables are those of them that have rows.
func (p page) optionalTables() []table {
	return slices.DeleteFunc([]table{p.Moves, p.Workers, p.Background}, func(t table) bool { return len(t.Rows) == 0 })
}

func targetOf(plan *gen.Plan) chip.Chip {
	target, _ := chip.Find(plan.Set.Settings.Target)
	return target
}

func rateOf(period uint64) *big.Rat { return big.NewRat(units.Second, int64(period)) }

// periodText writes a period that is no whole number of microseconds as the rate that it was given as.
func periodText(period *big.Rat) string {
	if period.IsInt() {
		return units.Time(period.Num().Uint64())
	}
	hertz := new(big.Rat).Quo(big.NewRat(units.Second, 1), period)
	if decimals, exact := hertz.FloatPrec(); exact && decimals <= 6 {
		return hertz.FloatString(decimals) + "Hz"
	}
	return period.FloatString(3) + "us"
}

func percent(fraction float64) string {
	switch {
	case fraction >= 0.995 && fraction < 1:
		return "over 99%"
	case fraction > 1+1e-9 && fraction < 1.005:
		return "over 100%"
	case fraction >= 0.1:
		return fmt.Sprintf("%.0f%%", 100*fraction)
	}
	return fmt.Sprintf("%.2g%%", 100*fraction)
}

// printable keeps a name from breaking a table or steering a terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.Quote(name)
	}
	return name
}
