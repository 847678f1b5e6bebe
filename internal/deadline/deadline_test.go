package deadline

import (
	"fmt"
	"slices"
	"testing"

	"chronosgen/gen"
	"chronosgen/taskset"
)

func analyse(t *testing.T, target, variant, tasks string, more ...string) Analysis {
	t.Helper()
	settings := map[string]string{"target": target, "variant": variant}
	for _, key := range more {
		settings[key] = "true"
	}
	set, err := taskset.Parse("tasks.csv", []byte("name,period,wcet,priority,core,deadline\n"+tasks), settings)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := gen.NewPlan(set)
	if err != nil {
		t.Fatal(err)
	}
	return Analyse(plan)
}

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		target, tasks string
		want          []Verdict
	}{
		"light":                                           {"esp32c3", "a,1ms,100us,3\nb,5ms,1ms,2", []Verdict{Holds, Holds}},
		"overload":                                        {"esp32c3", "a,1ms,600us,3\nb,5ms,3ms,2", []Verdict{Holds, Misses}},
		"the dispatcher's cost tips it":                   {"esp32c3", "a,1ms,995us,3", []Verdict{Misses}},
		"an equal priority counts in full":                {"esp32c3", "a,1ms,100us,2\nb,5ms,1ms,2", []Verdict{Misses, Holds}},
		"a deadline beyond the period":                    {"esp32c3", "a,7ms,2500us,3\nb,10ms,6ms,2,,12ms", []Verdict{Holds, Skips}},
		"the same within it":                              {"esp32c3", "a,7ms,2500us,3\nb,10ms,6ms,2", []Verdict{Holds, Misses}},
		"no wcet below":                                   {"esp32c3", "a,1ms,100us,3\nb,5ms,,2", []Verdict{Holds, NoWCET}},
		"no wcet above":                                   {"esp32c3", "a,1ms,,3\nb,5ms,1ms,2", []Verdict{NoWCET, NoWCET}},
		"no wcet beside":                                  {"esp32c3", "a,1ms,,2,,5ms\nb,5ms,1ms,2", []Verdict{NoWCET, NoWCET}},
		"a miss whatever the missing wcet":                {"esp32c3", "a,1ms,,3\nb,5ms,6ms,2", []Verdict{NoWCET, Misses}},
		"no miss from overhead with no wcet":              {"esp32c3", "a,50us,,3\nb,50us,,3\nc,50us,,3\nd,50us,,3", []Verdict{NoWCET, NoWCET, NoWCET, NoWCET}},
		"the other core's overload":                       {"esp32s3", "a,10ms,9ms,2,0\nb,10ms,9ms,2,1\nc,10ms,9ms,2,1", []Verdict{Holds, Misses, Misses}},
		"a core that the chip lacks":                      {"esp32c3", "a,10ms,1ms,3\nb,10ms,1ms,2,1", []Verdict{CannotRun, CannotRun}},
		"a core each":                                     {"esp32s3", "a,1ms,700us,3,0\nb,1ms,700us,2,1", []Verdict{Holds, Holds}},
		"both on one of two":                              {"esp32s3", "a,1ms,700us,3,1\nb,1ms,700us,2,1", []Verdict{Holds, Misses}},
		"unpinned, and too much for one core":             {"esp32s3", "a,1ms,700us,3\nb,1ms,700us,2", []Verdict{Holds, Unpinned}},
		"unpinned, and too much for two":                  {"esp32s3", "a,1ms,700us,4\nb,1ms,700us,3\nc,1ms,700us,2", []Verdict{Holds, Unpinned, Misses}},
		"unpinned, and longer than its deadline":          {"esp32s3", "a,5ms,2ms,3,,1ms", []Verdict{Misses}},
		"unpinned, and behind more than two cores can do": {"esp32s3", "a,10ms,1ms,3\nb,10ms,1ms,3\nc,10ms,1ms,3\nd,10ms,100us,2,,1ms", []Verdict{Holds, Holds, Holds, Misses}},
		"unpinned, and behind what one core can do":       {"esp32s3", "a,10ms,3ms,3\nd,10ms,100us,2,,1ms", []Verdict{Holds, Unpinned}},
		"no wcet on the other core":                       {"esp32s3", "a,1ms,,3,0\nb,5ms,1ms,2,1", []Verdict{NoWCET, Holds}},
		"no wcet on an unpinned task":                     {"esp32s3", "a,1ms,,3\nb,5ms,1ms,2,1", []Verdict{NoWCET, NoWCET}},
		"no wcet ahead of an unpinned task":               {"esp32s3", "a,1ms,,4,0\nb,5ms,1ms,3\nc,5ms,1ms,2,1", []Verdict{NoWCET, NoWCET, NoWCET}},
	} {
		a := analyse(t, c.target, "direct", c.tasks)
		var got []Verdict
		for _, task := range a.Tasks {
			if got = append(got, task.Verdict); task.Verdict == NoWCET && task.Response != 0 || task.Verdict == Holds && task.Response == 0 {
				t.Errorf("%s: %+v", name, task)
			}
		}
		if !slices.Equal(got, c.want) || a.Verdict != slices.Max(c.want) {
			t.Errorf("%s: got %v and %v, want %v", name, got, a.Verdict, c.want)
		}
	}
}

func TestWhatTheVariantAndTheSettingsChange(t *testing.T) {
	for name, c := range map[string]struct {
		got  Analysis
		want Verdict
	}{
		"stock wakes core 0 at once":        {analyse(t, "esp32s3", "stock", "a,10ms,100us,2,0,300us"), Holds},
		"and core 1 up to a tick late":      {analyse(t, "esp32s3", "stock", "a,10ms,100us,2,1,300us"), Misses},
		"where a float may pin any task":    {analyse(t, "esp32s3", "stock", "a,10ms,100us,2,,300us"), Unpinned},
		"direct wakes core 1 at once":       {analyse(t, "esp32s3", "direct", "a,10ms,100us,2,1,300us"), Holds},
		"a period between stock ticks":      {analyse(t, "esp32c3", "stock", "a,2500us,100us,2"), CannotRun},
		"a project's own slow tick":         {analyse(t, "esp32s3", "direct", "a,100ms,99ms,2,0"), Holds},
		"a component's may be fast":         {analyse(t, "esp32s3", "direct", "a,100ms,99ms,2,0", "component"), Misses},
		"interrupts that take all the time": {analyse(t, "esp32s3", "const", "a,50us,1us,2\nb,51us,1us,2\nc,53us,1us,2", "measure"), Misses},
		"a plan that is refused":            {analyse(t, "esp32s3", "const", "a,10us,1us,2"), CannotRun},
	} {
		if c.got.Verdict != c.want {
			t.Errorf("%s: got %+v, want %v", name, c.got, c.want)
		}
	}
}

func TestASetCanHoldUnderOneVariantAlone(t *testing.T) {
	tasks := ""
	for i := range 60 {
		tasks += fmt.Sprintf("t%d,5ms,68us,2\n", i)
	}
	for variant, want := range map[string]Verdict{"stock": Misses, "sorted": Misses, "harmonic": Holds, "direct": Holds} {
		if got := analyse(t, "esp32c3", variant, tasks); got.Verdict != want {
			t.Errorf("%s: got %v, want %v", variant, got.Tasks[0], want)
		}
	}
}

func TestWhatElseTakesTimeFromATask(t *testing.T) {
	const sleeper = "target: esp32c3\ntasks: [{name: a, period: 8ms, wcet: 2ms, priority: 9%s}, {name: b, period: 40ms, deadline: 6ms, wcet: 3ms, priority: 5}]"
	const shared = "target: esp32c3\nstyle: callback\nworkers: 1\ntasks: [{name: a, period: 4ms, wcet: 1ms}, {name: b, period: 40ms, wcet: 1ms%s}]"
	const woken = "target: esp32c3\ntasks: [{name: a, period: 50ms, deadline: 5ms, wcet: 4.8ms, priority: 9}]\nbackground: [{name: w, min_interval: %s, wcet: 1us, priority: 1}]"
	const idle = "target: esp32c3\ntasks: [{name: a, period: 1s, deadline: %s, wcet: 50ms, priority: 0}]"
	const clock = "tasks: [{name: a, period: 50ms, wcet: 1us, deadline: %dus, core: 0}]\ncpu_mhz: %d"
	atDefault := Analyse(planOf(t, fmt.Sprintf(clock, 1000, 160))).Tasks[0].Response
	for file, want := range map[string]Verdict{
		fmt.Sprintf(sleeper, ""):               Holds,
		fmt.Sprintf(sleeper, ", io_wait: 5ms"): Misses,
		fmt.Sprintf(shared, ""):                Holds,
		fmt.Sprintf(shared, ", io_wait: 2ms"):  Misses,
		fmt.Sprintf(woken, "10ms"):             Holds,
		fmt.Sprintf(woken, "100us"):            Misses,
		fmt.Sprintf(idle, "150ms"):             Holds,
		fmt.Sprintf(idle, "100ms"):             Misses,
		fmt.Sprintf(clock, atDefault-10, 160):  Misses,
		fmt.Sprintf(clock, atDefault-10, 240):  Holds,
	} {
		if got := Analyse(planOf(t, file)); got.Verdict != want {
			t.Errorf("%s: got %+v, want %v", file, got, want)
		}
	}
}
