package overhead

import (
	"math"
	"testing"

	"chronosgen/gen"
	"chronosgen/taskset"
)

func planOf(t *testing.T, rows string) *gen.Plan {
	t.Helper()
	set, err := taskset.Parse("t.csv", []byte("name,period,offset,core,style,priority,min_period\n"+rows), map[string]string{"variant": "direct"})
	if err != nil {
		t.Fatal(err)
	}
	plan, err := gen.NewPlan(set)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestTheSlowestTickThatFits(t *testing.T) {
	for rows, want := range map[string]int{
		"a,1s": 100, "a,10ms\nb,500ms": 100, "a,8ms\nb,500ms": 250, "a,3ms": 1000, "a,400Hz": 400, "a,60Hz": 120, "a,60ms,25ms": 200,
		"a,500us": 0, "a,400Hz\nb,3ms": 0, "a,1001us": 0,
	} {
		got := 0
		if stock, fits := StockFor(planOf(t, rows).Set); fits {
			got = stock.Plan.Set.Settings.TickRate
		}
		if got != want {
			t.Errorf("%q: got %dHz, want %dHz", rows, got, want)
		}
	}
}

func TestWhatIsWokenTogether(t *testing.T) {
	for rows, want := range map[string]map[int]float64{
		"a,10ms,,0\nb,20ms,,1":                       {interrupts: 100, wakes: 150, otherCoreWakes: 50, contendedWakes: 50, calls: 0},
		"a,10ms,,0\nb,20ms,5ms,1":                    {interrupts: 150, wakes: 150, otherCoreWakes: 50, contendedWakes: 0},
		"a,10ms\nb,10ms\nc,10ms":                     {wakes: 300, otherCoreWakes: 100, contendedWakes: 100},
		"a,10ms,,0,callback,5\nb,20ms,,0,callback,5": {wakes: 100, calls: 150, otherCoreWakes: 0, levels: 500},
	} {
		work := WorkOf(planOf(t, rows))
		for part, count := range want {
			if math.Abs(work[part]-count) > 0.1 {
				t.Errorf("%q: part %d is %v, want %v", rows, part, work[part], count)
			}
		}
	}
}

func TestATaskWithAMinPeriodSharesNoGroup(t *testing.T) {
	// Each of the two groups takes a step, and another for its level of the heap.
	if got := WorkOf(planOf(t, "a,10ms\nb,10ms,,,,,1ms"))[steps]; got != 400 {
		t.Errorf("got %v steps a second", got)
	}
}

func TestAComponentIsPredictedAtTheTickOfItsDeadlines(t *testing.T) {
	for component, want := range map[string]float64{"false": 100, "true": 1000} {
		set, err := taskset.Parse("t.csv", []byte("name,period\na,10ms"), map[string]string{"component": component})
		if err != nil {
			t.Fatal(err)
		}
		plan, err := gen.NewPlan(set)
		if err != nil {
			t.Fatal(err)
		}
		if stock, _ := StockFor(set); WorkOf(plan)[ticks] != want || stock.Work[ticks] != want {
			t.Errorf("component %s: the plan has %v ticks, and stock %v", component, WorkOf(plan)[ticks], stock.Work[ticks])
		}
	}
}
