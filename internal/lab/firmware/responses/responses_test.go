// Package responses holds the response-time analysis against what happens in the emulator.
package responses

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"chronosgen/internal/deadline"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// randomTasks has short jobs, so that the dispatcher's cost is a large part of each response. Half of
// the deadlines are short, which sends those jobs the slow path through chronos_delay().
func randomTasks(random *rand.Rand, count int) string {
	csv := "name,period (us),deadline (us),wcet (us),priority,function,overrun,stack\n"
	for i := range count {
		period := []int{2000, 3000}[random.IntN(2)] << random.IntN(4)
		csv += fmt.Sprintf("t%d,%d,%d,%d,%d,busy_task,catch-up,1536\n", i, period, period-random.IntN(2), 1+random.IntN(40), 2+random.IntN(12))
	}
	return csv
}

func TestNoResponseExceedsItsBound(t *testing.T) {
	project := idftest.NewProject(t)
	for i, setup := range append(slices.Clone(idftest.Setups), idftest.Setup{Variant: "stock", Tick: "periodic"}) {
		for _, count := range []int{3, 90} {
			t.Run(fmt.Sprintf("%s/%d", setup, count), func(t *testing.T) {
				file := filepath.Join(t.TempDir(), "tasks.csv")
				testenv.Write(t, file, randomTasks(rand.New(rand.NewPCG(uint64(i), uint64(count))), count))
				settings := setup.For("esp32c3")
				settings["tick_rate"] = "1000Hz"
				project.Generate(t, file, settings)
				testenv.Write(t, project.Path("main", "main.c"), string(testenv.Read(t, "testdata/main.c")))
				project.Build(t)
				check(t, project)
			})
		}
	}
}

// check leaves out the safety margin, since an instruction takes the emulator one cycle.
func check(t *testing.T, project *idftest.Project) {
	const turnsAMicrosecond, turnsAroundTheLoop = 80, 8
	tasks, bounds := project.Plan.Set.Tasks, deadline.AnalyseWithMargin(project.Plan, 1).Tasks
	m := project.Boot(t)
	m.Probe(idftest.Address(t, m, "app_main"), func() {
		for i, task := range tasks {
			m.SetWord(idftest.Address(t, m, "turns")+uint32(4*i), uint32(task.WCET*turnsAMicrosecond-turnsAroundTheLoop))
		}
	})

	var t0 time.Duration
	jobs, worst := make([]uint64, len(tasks)), make([]time.Duration, len(tasks))
	project.WatchJobs(t, m, func(task int, _ int32) {
		if jobs[task]++; t0 == 0 {
			t0 = project.FirstRelease(m)
		}
	}, func(task int) {
		// The first jobs also wait for the rest of chronos_start(). Every task is released at once
		// again after each hyperperiod.
		if jobs[task] > 0 && m.Now() > t0+40*time.Millisecond {
			worst[task] = max(worst[task], m.Now()-t0-time.Duration((jobs[task]-1)*tasks[task].Period)*time.Microsecond)
		}
	})
	idftest.Run(t, m, 2*time.Second)

	closest := 0.0
	for i, task := range tasks {
		bound := time.Duration(bounds[i].Response) * time.Microsecond
		if closest = max(closest, float64(worst[i])/float64(bound)); worst[i] > bound || worst[i] < time.Duration(task.WCET)*time.Microsecond {
			t.Errorf("%s responds in %v, with a wcet of %dus and a bound of %v", task.Name, worst[i], task.WCET, bound)
		}
	}
	t.Logf("the closest response is %.0f%% of its bound", 100*closest)
}
