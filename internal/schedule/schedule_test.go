package schedule

import (
	"fmt"
	"math/big"
	"testing"

	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

func resolve(t *testing.T, target string, v variant.Variant, tasks string) Schedule {
	t.Helper()
	set, err := taskset.Parse("t.yaml", []byte("tasks: ["+tasks+"]"), map[string]string{"target": target})
	if err != nil {
		t.Fatal(err)
	}
	return Resolve(set, v)
}

func TestWhatTheVariantAndTheChipMakeOfATask(t *testing.T) {
	for _, c := range []struct {
		target     string
		variant    variant.Variant
		keys, want string
	}{
		{"esp32s3", variant.Direct, "period: 60Hz, offset: 1ms, core: 0", `{50000/3 1000 } at least 50000/3 on 0`},
		{"esp32s3", variant.Stock, "period: 60Hz, core: 1", `{16667/1 0 } at least 16667/1 on 1`},
		{"esp32c3", variant.Direct, "period: 10ms, min_period: 2ms, core: 0", `{10000/1 0 a} at least 2000/1 on -1`},
	} {
		task := resolve(t, c.target, c.variant, "{name: a, "+c.keys+"}").Tasks[0]
		if got := fmt.Sprint(task.Grid, " at least ", task.LeastInterval, " on ", task.RunsOn); got != c.want {
			t.Errorf("%s: got %s, want %s", c.keys, got, c.want)
		}
	}
}

func TestAnAdjustableTaskIsAFamilyByItself(t *testing.T) {
	for second, want := range map[string]float64{
		// One group, and a heap with no levels.
		"{name: b, period: 10ms}": 100,
		// Two groups, and for each a level of the heap.
		"{name: b, period: 10ms, min_period: 1ms}": 400,
	} {
		s := resolve(t, "esp32c3", variant.Direct, "{name: a, period: 10ms}, "+second)
		s.InterruptsPerSecond = func() (*big.Rat, bool) { return big.NewRat(100, 1), true }
		if got := s.Work().Steps; got != want {
			t.Errorf("%s: got %v steps a second, want %v", second, got, want)
		}
	}
}
