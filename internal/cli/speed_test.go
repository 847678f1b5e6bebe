//go:build unix

package cli

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// largeSet takes about so much of one core. Unrelated periods come with offsets.
func largeSet(settings string, count int, load float64, unrelated bool) string {
	random, file := rand.New(rand.NewPCG(1, uint64(count))), new(strings.Builder)
	file.WriteString(settings + "\ntasks:\n")
	for i := range count {
		period, offset := count*[]int{50, 100, 200, 500, 1000, 2000}[random.IntN(6)], 0
		if unrelated {
			period += random.IntN(period)
			offset = random.IntN(period)
		}
		fmt.Fprintf(file, "- {name: t%d, period: %dus, wcet: %.0fus, deadline: %dus", i, period, 1+load*float64(period)/float64(count), period/(1+random.IntN(3)))
		if offset > 0 {
			fmt.Fprintf(file, ", offset: %dus", offset)
		}
		file.WriteString("}\n")
	}
	return file.String()
}

// The targets are 0.3 s for 100 tasks, 2 s for 1,000, and 200 MB for 10,000. The memory is the most that the process has
// had so far, so the sets are by rising size.
func BenchmarkPlan(b *testing.B) {
	for _, count := range []int{100, 1000, 10_000} {
		for _, c := range []struct {
			name, settings string
			load           float64
			unrelated      bool
		}{
			{"holds", "stack: 1280", 0.2, false},
			{"misses", "stack: 1280", 0.8, false},
			{"offsets", "stack: 1280", 0.6, true},
			{"callbacks with offsets", "style: callback", 0.6, true},
			{"all auto", "style: callback\ncores: auto\noffsets: auto", 1.5, false},
		} {
			b.Run(fmt.Sprintf("%d/%s", count, c.name), func(b *testing.B) {
				file := filepath.Join(b.TempDir(), "tasks.yaml")
				if err := os.WriteFile(file, []byte(largeSet(c.settings, count, c.load, c.unrelated)), 0o600); err != nil {
					b.Fatal(err)
				}
				before := testenv.CPUTime(b)
				for b.Loop() {
					if status := Run([]string{"plan", file}, nil, io.Discard, io.Discard); status != 0 {
						b.Fatalf("exit status %d", status)
					}
				}
				b.ReportMetric((testenv.CPUTime(b)-before).Seconds()/float64(b.N), "cpu-s/op")
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.Sys)/1e6, "MB")
			})
		}
	}
}
