package report

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"chronosgen/gen"
	"chronosgen/internal/deadline/workers"
	"chronosgen/internal/units"
)

func (r Report) facts() []fact {
	var facts []fact
	add := func(label, text string) {
		if text != "" {
			facts = append(facts, fact{label, text})
		}
	}
	if r.Plan.Why != "" {
		add("auto", "chose "+r.Plan.Variant+" for "+r.Plan.Why)
	}
	if r.Plan.Check() != nil {
		add("REFUSED", "generating would refuse this plan; the warnings say why")
	}
	add("deadlines", r.verdictText())
	add("load", loadText(r.Plan))
	add("observed", r.observedText())
	add("left out", leftOut(r.Plan, r.Deadlines))
	add("offsets", offsetsText(r.Plan, r.Deadlines))
	if r.Plan.Set.Settings.AutoCores && targetOf(r.Plan).Cores == 1 {
		add("cores", "auto has nothing to pin, since the chip has one")
	}
	add("callbacks", callbacksText(r.Plan, r.Deadlines))
	add("overhead", r.overheadText())
	add("hyperperiod", longTime(hyperperiod(r.Plan.Periods())))
	add("RAM", ramText(r.Plan))
	if variantOf(r.Plan).IsOneShot() && hasTolerance(r.Asked) {
		add("tolerance", "not needed: direct keeps every period exact on one timer")
	}
	advice, tick := r.advice(), tickOption(r.Plan)
	if !strings.Contains(advice, tick.text) {
		add("kernel tick", tick.text)
	}
	add("would help most", advice)
	return facts
}

func ram(plan *gen.Plan) (stacks, rest int) { return workers.RAM(plan.Schedule(), plan.Workers) }

const kib = 1024.0

func ramText(plan *gen.Plan) string {
	stacks, rest := ram(plan)
	return fmt.Sprintf("%.1f KiB of the chip's %.0f for tasks: %.1f of stacks, %.1f of TCBs and tables",
		float64(stacks+rest)/kib, math.Floor(float64(targetOf(plan).TaskRAM)/kib), float64(stacks)/kib, float64(rest)/kib)
}

// hyperperiod is the shortest time that every period divides.
func hyperperiod(periods []*big.Rat) *big.Rat {
	multiple, parts := big.NewInt(1), new(big.Int)
	for _, period := range periods {
		common := new(big.Int).GCD(nil, nil, new(big.Int).Mod(multiple, period.Num()), period.Num())
		multiple.Mul(multiple, common.Quo(period.Num(), common))
		parts.GCD(nil, nil, parts, period.Denom())
	}
	return new(big.Rat).SetFrac(multiple, parts)
}

// longTime is exact up to an hour.
func longTime(us *big.Rat) string {
	const hour, day, year = 3600.0 * units.Second, 86400.0 * units.Second, 365.25 * 86400 * units.Second
	switch length := units.Float(us); {
	case length <= hour:
		return about(units.Time(units.Round(us)), us.IsInt())
	case length < 2*day:
		return fmt.Sprintf("%.3g hours", length/hour)
	case length < 2*year:
		return fmt.Sprintf("%.3g days", length/day)
	case length < 1e6*year:
		return fmt.Sprintf("%.0f years", length/year)
	}
	mantissa := new(big.Float)
	exponent := new(big.Float).SetPrec(53).SetRat(us).MantExp(mantissa)
	fraction, _ := mantissa.Float64()
	power, rest := math.Modf(math.Log10(fraction/year) + float64(exponent)*math.Log10(2))
	return fmt.Sprintf("%.1fe%.0f years", math.Pow(10, rest), power)
}
