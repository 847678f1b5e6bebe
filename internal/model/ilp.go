package model

import (
	"errors"
	"fmt"

	"chronosgen/internal/divisors"
)

var errTooManyDivisors = errors.New("the periods have too many divisors for a linear model; use --form miqcp")

// ILP is a linear model with the same optimum as the MIQCP.
func ILP(p Problem) (string, error) {
	if p.Harmonic && p.hasOffsets() {
		return offsetChainsILP(p)
	}
	if p.Harmonic {
		return chainsILP(p), nil
	}
	roots := divisors.Roots(p.ticks())
	candidates, ok := divisors.AllCommon(roots)
	if !ok {
		return "", errTooManyDivisors
	}

	var lp lpFile
	p.describe(&lp,
		"timer_P is 1 if a timer ticks every P microseconds. P ranges over the GCDs of sets of periods.",
		"serve_T asks for a timer that divides the period T. A multiple of another period needs no row.")
	var timers, rates []string
	servers := make([][]string, len(roots))
	for _, candidate := range candidates {
		timer := timerVariable(candidate.Divisor)
		timers, rates = append(timers, timer), append(rates, perSecond(1, candidate.Divisor)+" "+timer)
		for _, root := range candidate.Multiples {
			servers[root] = append(servers[root], timer)
		}
	}
	lp.section("Minimize")
	lp.sum("interrupts:", rates, "")
	lp.section("Subject To")
	lp.sum("timers:", timers, fmt.Sprintf("<= %d", p.Timers))
	for i, root := range roots {
		lp.sum(fmt.Sprintf("serve_%d:", root), servers[i], ">= 1")
	}
	lp.section("Binaries")
	lp.words(timers...)
	lp.section("End")
	return lp.String(), nil
}

func timerVariable(period uint64) string { return fmt.Sprintf("timer_%d", period) }

func chainsILP(p Problem) string {
	var lp lpFile
	p.describe(&lp,
		"timer_P is 1 if the period P starts a chain, whose timer ticks every P microseconds.",
		"next_D_T is 1 if the period T comes next after its divisor D in a chain.")
	periods := p.ticks()
	var timers, rates, links []string
	places, followers := make([][]string, len(periods)), make([][]string, len(periods))
	for i, divisorsOfIt := range divisors.Among(periods) {
		timer := timerVariable(periods[i])
		timers, rates = append(timers, timer), append(rates, perSecond(1, periods[i])+" "+timer)
		places[i] = []string{timer}
		for _, j := range divisorsOfIt {
			link := fmt.Sprintf("next_%d_%d", periods[j], periods[i])
			links, places[i], followers[j] = append(links, link), append(places[i], link), append(followers[j], link)
		}
	}
	lp.section("Minimize")
	lp.sum("interrupts:", rates, "")
	lp.section("Subject To")
	lp.sum("timers:", timers, fmt.Sprintf("<= %d", p.Timers))
	for i, period := range periods {
		lp.sum(fmt.Sprintf("serve_%d:", period), places[i], "= 1")
		if len(followers[i]) > 0 {
			lp.sum(fmt.Sprintf("one_after_%d:", period), followers[i], "<= 1")
		}
	}
	lp.section("Binaries")
	lp.words(append(timers, links...)...)
	lp.section("End")
	return lp.String()
}

// offsetChainsILP has the chains of chainsILP once for each period that a timer could have.
func offsetChainsILP(p Problem) (string, error) {
	classes := p.classes()
	candidates, ok := divisors.AllCommon(p.ticks())
	if !ok || len(candidates)*len(classes)*len(classes) > 2*maxRows {
		return "", errTooManyDivisors
	}
	var lp lpFile
	p.describe(&lp,
		"first_T_at_P is 1 if T starts a chain whose timer ticks every P microseconds.",
		"next_D_then_T_at_P is 1 if T comes next after its divisor D in such a chain.")
	var firsts, rates, links []string
	places := make([][]string, len(classes))
	var orderRows lpFile
	for _, candidate := range candidates {
		tick := candidate.Divisor
		for i, c := range classes {
			if c.tick%tick != 0 {
				continue
			}
			first := fmt.Sprintf("first_%s_at_%d", c, tick)
			firsts, rates = append(firsts, first), append(rates, perSecond(1, tick)+" "+first)
			arrivals, followers := []string{first}, []string(nil)
			for j, other := range classes {
				switch {
				case other.tick%tick != 0:
				case j < i && c.period%other.period == 0:
					arrivals = append(arrivals, fmt.Sprintf("next_%s_then_%s_at_%d", other, c, tick))
				case j > i && other.period%c.period == 0:
					followers = append(followers, fmt.Sprintf("next_%s_then_%s_at_%d", c, other, tick))
				}
			}
			if places[i], links = append(places[i], arrivals...), append(links, followers...); followers != nil {
				orderRows.difference(fmt.Sprintf("one_after_%s_at_%d:", c, tick), followers, arrivals, "<= 0")
			}
		}
	}
	lp.section("Minimize")
	lp.sum("interrupts:", rates, "")
	lp.section("Subject To")
	lp.sum("timers:", firsts, fmt.Sprintf("<= %d", p.Timers))
	for i, c := range classes {
		lp.sum(fmt.Sprintf("serve_%s:", c), places[i], "= 1")
	}
	lp.WriteString(orderRows.String())
	lp.section("Binaries")
	lp.words(append(firsts, links...)...)
	lp.section("End")
	return lp.String(), nil
}
