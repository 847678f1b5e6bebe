package model

import (
	"fmt"
	"strconv"

	"chronosgen/internal/divisors"
	"chronosgen/internal/units"
)

// maxRows keeps a file to tens of megabytes, which is far beyond what a solver finishes in this form.
const maxRows = 500_000

// MIQCP is the model of the CHRONOS paper, with the paper's names for its variables.
func MIQCP(p Problem) (string, error) {
	classes, ticks := p.classes(), p.ticks()
	rows := int64(len(classes)) * int64(p.Timers)
	if p.Harmonic {
		rows += rows * int64(len(classes)-1) / 2
	}
	if rows > maxRows {
		return "", fmt.Errorf("the MIQCP for %s on %s is too large to write; use --form ilp",
			units.Count(len(classes), "period"), units.Count(p.Timers, "timer"))
	}
	// In microseconds, f would be as small as a solver's tolerances. Every GCD of periods is a whole
	// number of this unit, so no optimum is lost.
	unit := divisors.Greatest(ticks)
	longest := ticks[len(ticks)-1] / unit

	var lp lpFile
	p.describe(&lp,
		fmt.Sprintf("The MIQCP of CHRONOS (arXiv 2503.01444). Its unit of time is %s, the GCD of the periods.", units.Time(unit)),
		"Timer j has the period P_j and the rate f_j, and u_j is 1 if it is used.",
		"m_T_j is 1 if the tasks with a period of T microseconds are on timer j, and d_T is their period in ticks.",
		"tick_T is the period of their timer: it splits the paper's product of three variables in two.")
	lp.section("Minimize")
	// The format wants a quadratic objective doubled, and then halved.
	lp.sum("interrupts: [", eachTimer(p.Timers, perSecond(2, unit)+" f_%[1]d * u_%[1]d"), "] / 2")

	lp.section("Subject To")
	for j := 1; j <= p.Timers; j++ {
		lp.linef("rate_%[1]d: [ f_%[1]d * P_%[1]d ] = 1", j)
	}
	var assignments []string
	for _, c := range classes {
		m := fmt.Sprintf("m_%s_%%[1]d", c)
		assignments = append(assignments, eachTimer(p.Timers, m)...)
		lp.sum(fmt.Sprintf("once_%s:", c), eachTimer(p.Timers, m), "= 1")
		lp.sum(fmt.Sprintf("timer_of_%[1]s: - tick_%[1]s + [", c), eachTimer(p.Timers, "P_%[1]d * "+m), "] = 0")
		lp.linef("divides_%[1]s: [ d_%[1]s * tick_%[1]s ] = %d", c, c.tick/unit)
	}
	writeUse(&lp, classes, p.Timers)
	if p.Harmonic {
		writeConflicts(&lp, classes, p.Timers)
	}

	lp.section("Bounds")
	integers := eachTimer(p.Timers, "P_%d")
	for j := 1; j <= p.Timers; j++ {
		lp.linef("1 <= P_%d <= %d", j, longest)
		lp.linef("%s <= f_%d <= 1", strconv.FormatFloat(1/float64(longest), 'f', -1, 64), j)
	}
	for _, c := range classes {
		lp.linef("1 <= d_%s <= %d", c, c.tick/unit)
		lp.linef("1 <= tick_%s <= %d", c, c.tick/unit)
		integers = append(integers, fmt.Sprintf("d_%s", c), fmt.Sprintf("tick_%s", c))
	}
	lp.section("Generals")
	lp.words(integers...)
	lp.section("Binaries")
	lp.words(append(eachTimer(p.Timers, "u_%d"), assignments...)...)
	lp.section("End")
	return lp.String(), nil
}

// eachTimer fills in a format with the number of each timer.
func eachTimer(timers int, format string) []string {
	texts := make([]string, timers)
	for j := range texts {
		texts[j] = fmt.Sprintf(format, j+1)
	}
	return texts
}

// writeUse makes u_j the logical or of the m_T_j, which the format has no operator for.
func writeUse(lp *lpFile, classes []class, timers int) {
	for j := 1; j <= timers; j++ {
		var assignments []string
		for _, c := range classes {
			lp.linef("uses_%[1]s_%[2]d: m_%[1]s_%[2]d - u_%[2]d <= 0", c, j)
			assignments = append(assignments, fmt.Sprintf("m_%s_%d", c, j))
		}
		lp.sum(fmt.Sprintf("unused_%d:", j), assignments, fmt.Sprintf("- u_%d >= 0", j))
	}
}

// writeConflicts keeps periods apart unless one divides the other. The paper's model has no such rows.
func writeConflicts(lp *lpFile, classes []class, timers int) {
	for i, longer := range classes {
		for _, shorter := range classes[:i] {
			for j := 1; j <= timers && longer.period%shorter.period != 0; j++ {
				lp.linef("apart_%[1]s_%[2]s_%[3]d: m_%[1]s_%[3]d + m_%[2]s_%[3]d <= 1", shorter, longer, j)
			}
		}
	}
}
