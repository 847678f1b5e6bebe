package command

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"chronosgen/internal/lab/bench"
	"chronosgen/internal/units"
)

func table(rows []string) string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	// A strings.Builder takes every write.
	_, _ = w.Write([]byte(strings.Join(rows, "\n") + "\n"))
	_ = w.Flush()
	return out.String()
}

func figure(f bench.Figure, known bool) string {
	if !known {
		return "-"
	}
	return fmt.Sprintf("%.2f / %.2f", f.Peak, f.Mean)
}

// reductions is our table beside the paper's.
func reductions(scenarios []bench.Scenario, results []bench.Result) string {
	rows := []string{"scenario\tvariant\toverhead\tthe paper's\ttotal\tlongest interrupt\tlatency\ton time from factor"}
	for _, s := range scenarios {
		for _, variant := range s.AllVariants() {
			series := bench.Series(results, s.Name, variant)
			if len(series) == 0 {
				continue
			}
			longest, latency, onTimeFrom := uint64(0), 0.0, 0
			for _, r := range series {
				longest, latency = max(longest, r.LongestInterrupt), max(latency, r.Latency)
				if onTimeFrom = cmp.Or(onTimeFrom, r.Factor); r.DeadlineMisses > 0 {
					onTimeFrom = 0
				}
			}
			from := "-"
			if onTimeFrom > 0 {
				from = fmt.Sprint(onTimeFrom)
			}
			paper, published := s.Paper[variant]
			overhead, known := bench.Reduction(results, s.Name, variant, func(r bench.Result) float64 { return r.Overhead })
			rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%s\t%s\t%d\t%.1fus\t%s", s.Name, variant,
				figure(overhead, known && !slices.Contains(bench.CallbackVariants, variant)), figure(paper, published),
				figure(bench.Reduction(results, s.Name, variant, func(r bench.Result) float64 { return r.Total })), longest, latency, from))
		}
	}
	return "Times fewer emulated instructions than stock, peak / geometric mean over the schedulable factors:\n\n" + table(rows)
}

// costs has a row for each run.
func costs(results []bench.Result) string {
	rows := []string{"scenario\tfactor\tvariant\toverhead\ttotal\tlongest interrupt\tlatency\tdeadline misses"}
	for _, r := range results {
		if r.Chose != "" {
			r.Variant += " (" + r.Chose + ")"
		}
		if r.Workers > 0 {
			r.Variant += " (" + units.Count(r.Workers, "worker") + ")"
		}
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s\t%.0f\t%.0f\t%d\t%.1fus\t%d",
			r.Scenario, r.Factor, r.Variant, r.Overhead, r.Total, r.LongestInterrupt, r.Latency, r.DeadlineMisses))
	}
	return "Emulated instructions a second:\n\n" + table(rows)
}

// profiles leave out the functions with less than a thousandth of the total.
func profiles(results []bench.Result) string {
	var out strings.Builder
	for _, r := range results {
		if r.Profile == nil || r.Chose != "" {
			continue
		}
		rows := []string{"a second\ta job\tfunction"}
		for _, function := range slices.SortedFunc(maps.Keys(r.Profile), func(a, b string) int {
			return cmp.Or(cmp.Compare(r.Profile[b], r.Profile[a]), cmp.Compare(a, b))
		}) {
			if count := r.Profile[function]; count >= r.Total/1000 {
				rows = append(rows, fmt.Sprintf("%.0f\t%.1f\t%s", count, count/r.Jobs, function))
			}
		}
		fmt.Fprintf(&out, "\n%s under %s at factor %d, with %.0f jobs a second:\n%s", r.Scenario, r.Variant, r.Factor, r.Jobs, table(rows))
	}
	return out.String()
}

// inventedTimers labels the rows that need hardware which the real chip lacks.
func inventedTimers(on bench.Platform, results []bench.Result) string {
	var variants []string
	for _, r := range results {
		if r.InventedTimers {
			variants = append(variants, r.Variant)
		}
	}
	if variants == nil {
		return ""
	}
	return fmt.Sprintf("\nA real %s has two timers. These ran with more, which only the emulator has: %s. With --target esp32s3, four are real.\n",
		on.Target, strings.Join(slices.Compact(slices.Sorted(slices.Values(variants))), ", "))
}
