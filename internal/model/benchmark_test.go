//go:build unix

package model

import (
	"testing"

	"chronosgen/internal/lab/testenv"
)

// BenchmarkAgainstCBC has both solvers prove each reference case with more than 8 timers. CBC is given
// the linear model ready made, and its time includes starting the program.
func BenchmarkAgainstCBC(b *testing.B) {
	cbc := testenv.Tool(b, "cbc")
	for _, c := range testenv.MappingCases(b) {
		if c.Timers <= 8 {
			continue
		}
		p := problemOf(c.Periods, c.Timers, c.Harmonic())
		b.Run(c.Name, func(b *testing.B) {
			path := writeModel(b, ILP, p)
			var ourSeconds, cbcSeconds float64
			for b.Loop() {
				start := testenv.CPUTime(b)
				ours := ourOptimum(b, p)
				ourSeconds += (testenv.CPUTime(b) - start).Seconds()
				theirs, spent := solveWithCBC(b, cbc, path)
				cbcSeconds += spent.Seconds()
				checkOptimum(b, p, theirs, ours)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*ourSeconds/float64(b.N), "our-cpu-ms")
			b.ReportMetric(1000*cbcSeconds/float64(b.N), "cbc-cpu-ms")
		})
	}
}
