package bench

import (
	"math"
	"slices"
)

// resultsWhere keeps the order.
func resultsWhere(results []Result, matches func(Result) bool) []Result {
	return slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return !matches(r) })
}

// Series is one variant's results in a scenario.
func Series(results []Result, scenario, variant string) []Result {
	return resultsWhere(results, func(r Result) bool { return r.Scenario == scenario && r.Variant == variant })
}

// OnTime lists the variants that miss no deadline in a scenario at a factor.
func OnTime(results []Result, scenario string, factor int) []string {
	var variants []string
	for _, r := range results {
		if r.Scenario == scenario && r.Factor == factor && r.DeadlineMisses == 0 {
			variants = append(variants, r.Variant)
		}
	}
	return variants
}

// Reduction is how many times less a variant costs than stock. As in the paper, it is over the factors
// at which some variant misses no deadline. It is false if there is none.
func Reduction(results []Result, scenario, variant string, cost func(Result) float64) (Figure, bool) {
	baseline := map[int]float64{}
	for _, r := range Series(results, scenario, Stock) {
		baseline[r.Factor] = cost(r)
	}
	peak, logs, count := 0.0, 0.0, 0.0
	for _, r := range Series(results, scenario, variant) {
		if stock, measured := baseline[r.Factor]; measured && len(OnTime(results, scenario, r.Factor)) > 0 {
			peak, logs, count = max(peak, stock/cost(r)), logs+math.Log(stock/cost(r)), count+1
		}
	}
	return Figure{peak, math.Exp(logs / count)}, count > 0
}
