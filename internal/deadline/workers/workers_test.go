package workers

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/deadline/costs"
	"chronosgen/internal/deadline/rta"
	"chronosgen/internal/schedule"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

func planOf(t testing.TB, target, limit, rows string) schedule.Schedule {
	t.Helper()
	set, err := taskset.Parse("t.csv", []byte("name,period,wcet,priority,core,style,deadline,stack\n"+rows), map[string]string{"target": target, "style": "callback", "workers": limit})
	if err != nil {
		t.Fatal(err)
	}
	return schedule.Resolve(set, variant.Direct)
}

func describe(tasks []schedule.Task, workers []Worker) string {
	var words []string
	for _, w := range workers {
		word := ""
		for _, task := range w.Tasks {
			word += tasks[task].Name
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func TestWorkedExamples(t *testing.T) {
	for name, c := range map[string]struct{ target, limit, rows, want string }{
		"short jobs share":              {"esp32c3", "auto", "c,9ms,50us,3\na,1ms,50us,9\nb,5ms,50us,5", "abc"},
		"a long job is kept apart":      {"esp32c3", "auto", "a,1ms,50us,9\nb,5ms,50us,5\nc,50ms,3ms,3", "ab c"},
		"unless there is a limit":       {"esp32c3", "1", "a,1ms,50us,9\nb,5ms,50us,5\nc,50ms,3ms,3", "abc"},
		"a limit is only a limit":       {"esp32c3", "3", "a,1ms,50us,9\nb,5ms,50us,5", "ab"},
		"a WCET is missing":             {"esp32c3", "auto", "a,1ms,50us,9\nb,5ms,50us,5\nc,4ms,,5", "a cb"},
		"nothing can be proved":         {"esp32c3", "auto", "a,1ms,50us,9\nb,5ms,50us,5\nc,1ms,999us,3", "a b c"},
		"a loop lies between":           {"esp32c3", "auto", "a,1ms,50us,9\nl,5ms,50us,7,,loop\nb,5ms,50us,5\nc,9ms,50us,3", "a bc"},
		"a loop has the top priority":   {"esp32c3", "auto", "a,1ms,50us,9\nl,5ms,50us,9,,loop\nb,5ms,50us,5", "a b"},
		"or the bottom one":             {"esp32c3", "auto", "a,1ms,50us,9\nl,5ms,50us,5,,loop\nb,5ms,50us,5", "ab"},
		"a limit spares a loop":         {"esp32c3", "2", "a,1ms,,9\nl,5ms,,7,,loop\nb,1ms,,5\nc,1s,,3", "a bc"},
		"a limit merges like with like": {"esp32c3", "2", "a,1ms,,9\nb,2ms,,7\nc,1s,,5\nd,3s,,3", "ab cd"},
		"one core is every core":        {"esp32c3", "auto", "a,1ms,50us,9,0\nb,5ms,50us,5", "ab"},
		"two cores are not":             {"esp32s3", "auto", "a,1ms,50us,9,0\nb,5ms,50us,7,1\nc,5ms,50us,5,0\nd,9ms,50us,3,1", "ac bd"},
		"an unpinned task meets both":   {"esp32s3", "auto", "a,1ms,50us,9,0\nb,5ms,50us,7\nc,5ms,50us,5,0", "b a c"},
		"a task needs to share upwards": {"esp32c3", "auto", "a,100ms,10us,9,,,900us\nb,2ms,500us,7,,,5ms\nc,100ms,3ms,5,,,4ms", "a bc"},
	} {
		plan := planOf(t, c.target, c.limit, c.rows)
		if got := describe(plan.Tasks, Choose(plan)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAWorkerHasTheTopPriorityAndTheLargestStack(t *testing.T) {
	plan := planOf(t, "esp32c3", "auto", "a,1ms,50us,9,,,,2000\nb,5ms,50us,5,,,,5000\nc,9ms,50us,3,,,,1000\nl,1s,1us,2,,loop,,1024")
	workers := Choose(plan)
	if stacks, _ := RAM(plan, workers); len(workers) != 1 || workers[0].Priority != 9 || workers[0].Stack != 5000 || stacks != 6024 {
		t.Errorf("got %+v, with %d bytes of stacks", workers, stacks)
	}
}

func holds(plan schedule.Schedule, workers []Worker) bool {
	bounds := Place(costs.System(plan, costs.Margin), workers).Bounds()
	return slices.EqualFunc(bounds, plan.Tasks, func(bound rta.Time, task schedule.Task) bool { return bound <= task.Deadline*costs.Nanoseconds })
}

// fewestByEnumeration tries every way to cut the priorities. It is zero if none holds.
func fewestByEnumeration(plan schedule.Schedule) (fewest int) {
	levels := ByPriority(plan.Tasks)
	for cuts := range 1 << (len(levels) - 1) {
		next := 0
		workers := mergeEach(split(levels, func(_, _ Worker) bool { next++; return cuts>>(next-1)&1 == 1 }))
		overtakes := slices.ContainsFunc(workers, func(w Worker) bool { return Overtaken(plan, w) != nil })
		if (fewest == 0 || len(workers) < fewest) && !overtakes && holds(plan, workers) {
			fewest = len(workers)
		}
	}
	return fewest
}

func TestTheFewestAgreeWithEnumeration(t *testing.T) {
	for target, cores := range map[string][]string{"esp32c3": {""}, "esp32s3": {"", "", "0", "1"}} {
		random, several, missed := rand.New(rand.NewPCG(1, 1)), 0, 0
		for range 300 {
			rows, period := "", 500
			for i := range 2 + random.IntN(7) {
				period += random.IntN(2 * period)
				style := []string{"callback", "loop"}[min(i, random.IntN(8)/7)]
				rows += fmt.Sprintf("t%d,%dus,%dus,%d,%s,%s\n", i, period, 1+random.IntN(period/4), 20-i-random.IntN(2), cores[random.IntN(len(cores))], style)
			}
			plan := planOf(t, target, "auto", rows)
			got, want := Choose(plan), fewestByEnumeration(plan)
			switch {
			case want == 0 && len(got) == len(ByPriority(plan.Tasks)):
			case !holds(plan, got) || len(got) < want || len(got) > want && target == "esp32c3":
				t.Fatalf("%s: got %q, want %d workers:\n%s", target, describe(plan.Tasks, got), want, rows)
			case len(got) > want:
				missed++
			case want > 1 && want < len(ByPriority(plan.Tasks)):
				several++
			}
		}
		t.Logf("%s: %d sets need several workers, and %d get more than the fewest", target, several, missed)
		if several < 80 || missed > 6 {
			t.Fail()
		}
	}
}

func BenchmarkAThousandCallbacks(b *testing.B) {
	for _, target := range []string{"esp32c3", "esp32s3"} {
		for name, step := range map[string]int{"20 periods": 50, "1000 periods": 1} {
			rows := ""
			for i := range 1000 {
				period := 50_000 + 3*(i/step*step)*(i/step*step) + 1000*(i/step*step)
				rows += fmt.Sprintf("t%d,%dus,%dus,%d\n", i, period, 1+period/(3000+i%7*500)*(1+150*(i%97/96)), 24-i*23/1000)
			}
			plan := planOf(b, target, "auto", rows)
			b.Run(target+"/"+name, func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(float64(len(Choose(plan))), "workers")
				}
			})
		}
	}
}
