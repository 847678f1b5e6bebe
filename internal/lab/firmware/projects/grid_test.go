package projects

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"chronosgen/gen"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// span is a hyperperiod, but no less than ten seconds, and no more than ten minutes.
func span(plan *gen.Plan) time.Duration {
	const shortest, longest = 10 * time.Second, 10 * time.Minute
	hyperperiod := big.NewInt(1)
	for _, task := range plan.Set.Tasks {
		period := new(big.Int).Set(plan.Period(task).Num())
		hyperperiod.Mul(hyperperiod, period.Div(period, new(big.Int).GCD(nil, nil, hyperperiod, period)))
	}
	switch {
	case hyperperiod.Cmp(big.NewInt(longest.Microseconds())) <= 0:
		return max(shortest, time.Duration(hyperperiod.Int64())*time.Microsecond)
	case testenv.IsLong():
		return longest
	}
	return shortest
}

func checkGrid(t *testing.T, project *idftest.Project, taskFile string, settings idftest.Settings) {
	project.Generate(t, taskFile, settings)
	project.Build(t)
	project.CheckJobs(t, span(project.Plan))
}

// randomTasks gives the two timers a base period each. The periods on one form a chain if they must.
// Direct also gets rates that are no whole number of microseconds.
func randomTasks(random *rand.Rand, variant string) string {
	csv := "name,period (us),priority,overrun\n"
	for timer := range 2 {
		base := 250 * (4 + random.IntN(17))
		period := base
		for i := range 2 + random.IntN(12) {
			if variant != "harmonic" {
				period = base * (1 + random.IntN(10))
			} else if period < 200_000 {
				period *= []int{1, 1, 2, 3, 5}[random.IntN(5)]
			}
			csv += fmt.Sprintf("t%d_%d,%d,%d,%s\n", timer, i, period, 2+random.IntN(20), []string{"skip", "catch-up"}[random.IntN(2)])
		}
	}
	if variant == "direct" {
		for i := range 5 {
			csv += fmt.Sprintf("rate%d,%dHz,%d,skip\n", i, 3+random.IntN(300), 2+random.IntN(20))
		}
	}
	return csv
}

func TestRandomSetsAreReleasedOnTheGrid(t *testing.T) {
	project, seeds := idftest.NewProject(t), 1
	if testenv.IsLong() {
		seeds = 4
	}
	for seed := range seeds {
		for i, setup := range idftest.Setups {
			t.Run(fmt.Sprintf("%s/%d", setup, seed), func(t *testing.T) {
				file := filepath.Join(t.TempDir(), "tasks.csv")
				testenv.Write(t, file, randomTasks(rand.New(rand.NewPCG(uint64(seed), uint64(i))), setup.Variant))
				checkGrid(t, project, file, setup.For("esp32c3"))
			})
		}
	}
}

func TestRealSetsAreReleasedOnTheGrid(t *testing.T) {
	project := idftest.NewProject(t)
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "tasksets"), "*.csv"))
	always := map[string]bool{"ardupilot_copter/const": true, "waters2015/harmonic": true, "rosace/sorted": true, "betaflight/direct": true}
	for _, file := range files {
		for _, setup := range idftest.Setups {
			name, settings := strings.TrimSuffix(filepath.Base(file), ".csv")+"/"+setup.Variant, setup.For("esp32c3")
			settings["priorities"] = "deadline"
			if _, err := idftest.NewPlan(t, file, settings); always[name] || err == nil && testenv.IsLong() {
				t.Run(name, func(t *testing.T) { checkGrid(t, project, file, settings) })
			}
			delete(always, name)
		}
	}
	for name := range always {
		t.Errorf("there is no %s to run", name)
	}
}

func TestFordsMessagesFitAnESP32C3AsCallbacks(t *testing.T) {
	file := filepath.Join(testenv.Shared(t, "tasksets"), "ford_can.csv")
	if _, err := idftest.NewPlan(t, file, idftest.Settings{"target": "esp32c3"}); err == nil || !strings.Contains(err.Error(), "bytes of RAM") {
		t.Errorf("as loops, got %v, want too little RAM", err)
	}
	checkGrid(t, idftest.NewProject(t), file, idftest.Settings{"target": "esp32c3", "style": "callback"})
}

func TestCallbacksAndOffsetsAreReleasedOnTheGrid(t *testing.T) {
	project := idftest.NewProject(t)
	for i, setup := range append(slices.Clone(idftest.Setups), idftest.Setup{Variant: "stock", Tick: "periodic"}) {
		t.Run(setup.String(), func(t *testing.T) {
			random := rand.New(rand.NewPCG(3, uint64(i)))
			csv := "name,period,offset,priority,style\n"
			for task := range 20 {
				csv += fmt.Sprintf("t%d,%d,%d,%d,%s\n", task, []int{4, 6}[task%2]<<random.IntN(5), random.IntN(2)*random.IntN(40),
					2+random.IntN(20), []string{"loop", "callback", "callback"}[random.IntN(3)])
			}
			file, settings := filepath.Join(t.TempDir(), "tasks.csv"), setup.For("esp32c3")
			testenv.Write(t, file, csv)
			settings["tick_rate"] = "1000Hz"
			checkGrid(t, project, file, settings)
		})
	}
}

func TestTheExampleRunsPastTheMicrosecondWrap(t *testing.T) {
	testenv.Long(t)
	project := idftest.NewProject(t)
	project.Generate(t, testenv.Root(t, "chronos.yaml"), idftest.Setup{Variant: "direct", Tick: "on-demand"}.For("esp32c3"))
	project.Build(t)
	project.CheckJobs(t, 73*time.Minute)
}

func TestLargeAndAwkwardSetsRunOnTwoCores(t *testing.T) {
	project := idftest.S3.NewProject(t)
	for _, variant := range []string{"const", "harmonic"} {
		t.Run("ardupilot_copter/"+variant, func(t *testing.T) {
			project.Generate(t, testenv.Shared(t, "tasksets", "ardupilot_copter.csv"), idftest.Settings{"variant": variant, "priorities": "deadline"})
			project.Build(t)
			project.CheckJobs(t, 2*time.Second)
		})
	}
	t.Run("every key and awkward names", func(t *testing.T) {
		project.Generate(t, testenv.Root(t, "testdata", "golden.yaml"), nil)
		project.Build(t)
		project.CheckJobs(t, 2*time.Second)
	})
}
