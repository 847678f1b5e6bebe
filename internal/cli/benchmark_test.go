//go:build unix

package cli

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// lateTasks has one urgent task at the priority of a slow one, in a set that takes about half of a core.
func lateTasks(settings, everyTask string, period func(task int) int) string {
	const count = 100
	file := settings + "\nstack: 1024\nbackground:\n  - {name: wifi, min_interval: 20ms, wcet: 2ms, priority: 20}\ntasks:\n"
	for i := range count - 1 {
		file += fmt.Sprintf("  - {name: t%d, period: %dus, wcet: %dus, priority: %d%s}\n", i, period(i), period(i)*2/5/count, 17-i*16/count, everyTask)
	}
	return file + "  - {name: urgent, period: 10ms, deadline: 7ms, wcet: 200us, priority: 10" + everyTask + "}\n"
}

// BenchmarkPlanWithAdvice is the whole command, for 100 tasks that do not pass. Each should take under 0.3 s.
func BenchmarkPlanWithAdvice(b *testing.B) {
	round := func(task int) int { return 20_000 * (1 + task/5) }
	unrelated := func(task int) int { return 20_011 + 3_989*task }
	for _, c := range []struct{ name, file string }{
		{"one core", lateTasks("target: esp32c3", "", round)},
		{"two cores", lateTasks("", ", core: 0", round)},
		{"unrelated periods", lateTasks("", "", unrelated)},
		{"callbacks", lateTasks("style: callback", "", round)},
		{"callbacks with unrelated periods", lateTasks("style: callback\ncores: auto", "", unrelated)},
		{"timers", lateTasks("variant: const", "", round)},
	} {
		b.Run(c.name, func(b *testing.B) {
			start := testenv.CPUTime(b)
			for b.Loop() {
				var out bytes.Buffer
				if Run([]string{"plan", "-"}, strings.NewReader(c.file), &out, io.Discard); !strings.Contains(out.String(), "Every deadline is proved if") {
					b.Fatalf("no advice in:\n%s", &out)
				}
			}
			b.ReportMetric(1000*(testenv.CPUTime(b)-start).Seconds()/float64(b.N), "cpu-ms")
		})
	}
}
