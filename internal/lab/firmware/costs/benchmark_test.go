package costs

import (
	"math"
	"testing"
	"time"

	"chronosgen/internal/lab/bench"
	"chronosgen/internal/lab/idftest"
)

// The benchmark counts instructions, so its results do not depend on how busy this computer is.

// isNear is false for what is not a number, which is what two counts of zero give.
func isNear(got, want, tolerance float64) bool { return math.Abs(got/want-1) <= tolerance }

// checkSameWork holds each result against the first, since firmware that drops jobs costs the least.
func checkSameWork(t *testing.T, results []bench.Result) {
	t.Helper()
	for _, r := range results {
		tolerance := 0.01
		if r.Variant == bench.ESPTimerCallbacks {
			tolerance = 0.04 // a periodic esp_timer has no job at its start
		}
		if !isNear(r.Jobs, results[0].Jobs, tolerance) {
			t.Errorf("%s has %.0f jobs a second, and %s %.0f", r.Variant, r.Jobs, results[0].Variant, results[0].Jobs)
		}
		if r.Overhead <= 0 || r.Total < r.Overhead {
			t.Errorf("%s has an overhead of %.0f in a total of %.0f", r.Variant, r.Overhead, r.Total)
		}
	}
}

func TestOverhead(t *testing.T) {
	idftest.Require(t)
	dir, low := t.TempDir(), bench.Scenarios()[0]
	results, err := bench.Suite{
		Platform: bench.DefaultPlatform, Scenarios: []bench.Scenario{low}, Factors: []int{15}, Variants: []string{bench.Stock, bench.ESPTimer, "const", bench.Auto}, BuildDir: dir,
		Progress: func(int, int, string) {}, Skipped: func(_, variant string, why error) { t.Error(variant, why) },
	}.Run()
	if err != nil {
		t.Fatal(err)
	}
	stock, rival, paper, auto := results[0], results[1], results[2], results[3]
	t.Logf("%+v", results)
	// The exact figures depend on ESP-IDF's version and on the compiler.
	if stock.Overhead < 8*auto.Overhead || rival.Total < 3*auto.Total || paper.Overhead < auto.Overhead || stock.Overhead < 4*paper.Overhead {
		t.Error("the overhead has grown")
	}
	checkSameWork(t, results)
	for _, r := range results {
		if r.DeadlineMisses > 0 {
			t.Errorf("%s misses deadlines", r.Variant)
		}
	}

	for _, variant := range []string{"direct", bench.Stock} {
		t.Run("the firmware's own count under "+variant, func(t *testing.T) {
			image, err := bench.NewSelfMeasuringImage(low, variant, bench.DefaultPlatform, 5)
			if err != nil {
				t.Fatal(err)
			}
			elf, err := image.Build(dir)
			if err != nil {
				t.Fatal(err)
			}
			printed, counted, err := image.CompareSelf(elf)
			t.Logf("the firmware prints %.0f, and the emulator counts %.0f", printed, counted)
			if err != nil || !isNear(printed, counted, 0.02) {
				t.Errorf("they differ by more than 2%%: %v", err)
			}
		})
	}
}

func TestCallbacksCostLessThanTheirRivals(t *testing.T) {
	idftest.Require(t)
	results, err := bench.Suite{
		Platform: bench.DefaultPlatform, Scenarios: bench.Scenarios()[:1], Factors: []int{15}, Variants: []string{bench.Stock, bench.ESPTimerCallbacks, bench.Callbacks}, BuildDir: t.TempDir(),
		Progress: func(int, int, string) {}, Skipped: func(_, variant string, why error) { t.Error(variant, why) },
	}.Run()
	if err != nil {
		t.Fatal(err)
	}
	checkSameWork(t, results)
	if stock, rival, ours := results[0], results[1], results[2]; stock.Total < 12*ours.Total || rival.Total < 6*ours.Total || ours.DeadlineMisses > 0 {
		t.Errorf("%+v", results)
	}
}

func TestEveryoneGetsTheFastPath(t *testing.T) {
	idftest.Require(t)
	dir, low := t.TempDir(), bench.Scenarios()[0]
	short := low
	short.Deadline = 0.99
	lone := bench.Scenario{File: "tasks.csv", Tasks: []byte("name,period\na,1ms\n"), Deadline: 0.5, Span: 2 * time.Second}
	twoCores := bench.Platform{Target: "esp32s3", Cores: 2}
	for name, c := range map[string]struct {
		set    bench.Scenario
		on     bench.Platform
		factor int
		least  float64
	}{
		"short deadlines":          {short, bench.DefaultPlatform, 15, 7},
		"two cores":                {low, twoCores, 15, 8},
		"a lone task":              {lone, bench.DefaultPlatform, 1, 1},
		"a lone task on two cores": {lone, twoCores, 1, 1},
	} {
		results, err := bench.Suite{
			Platform: c.on, Scenarios: []bench.Scenario{c.set}, Factors: []int{c.factor}, Variants: []string{bench.Stock, bench.Auto}, BuildDir: dir,
			Progress: func(int, int, string) {}, Skipped: func(_, variant string, why error) { t.Error(variant, why) },
		}.Run()
		if err != nil {
			t.Fatal(err)
		}
		checkSameWork(t, results)
		stock, auto := results[0], results[1]
		t.Logf("%s: %.2f times less overhead, and %.2f times less in total", name, stock.Overhead/auto.Overhead, stock.Total/auto.Total)
		if stock.Overhead <= c.least*auto.Overhead || stock.Total <= auto.Total {
			t.Errorf("%s: %+v", name, results)
		}
	}
}
