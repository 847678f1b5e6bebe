package costs

import (
	"slices"
	"testing"
	"time"

	"chronosgen/gen"
	"chronosgen/internal/deadline"
	"chronosgen/internal/lab/idftest"
	"chronosgen/taskset"
)

func TestBoundsCoverBackgroundAndBlocking(t *testing.T) {
	for _, on := range []idftest.Platform{idftest.C3, idftest.S3} {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			project.OwnFiles = "testdata/background"
			for _, c := range []struct{ style, cores string }{{"loop", "given"}, {"callback", "auto"}, {"loop", "auto"}} {
				if on.Cores == 1 && c.style == "loop" && c.cores == "auto" {
					continue
				}
				t.Run(c.style+"-"+c.cores, func(t *testing.T) {
					project.Generate(t, "testdata/background/tasks.yaml", idftest.Settings{"target": on.Target, "variant": "direct", "style": c.style, "cores": c.cores})
					project.Build(t)
					checkBackground(t, project.Plan, worstResponses(t, project))
				})
			}
		})
	}
}

func worstResponses(t *testing.T, project *idftest.Project) []time.Duration {
	tasks, m := project.Plan.Set.Tasks, project.Boot(t)
	jobs, worst := make([]uint64, len(tasks)), make([]time.Duration, len(tasks))
	m.Probe(idftest.Address(t, m, "job_ends"), func() {
		task := m.Arg(0)
		release := time.Duration(jobs[task]*tasks[task].Period) * time.Microsecond
		// The first jobs also wait for the rest of chronos_start().
		if jobs[task]++; release > 50*time.Millisecond {
			worst[task] = max(worst[task], m.Now()-m.TimerStarted()-release)
		}
	})
	idftest.Run(t, m, 2*time.Second)
	return worst
}

// boundsOf leaves out the safety margin, since an instruction takes the emulator one cycle.
func boundsOf(plan gen.Plan, change func(*taskset.Set)) (bounds []time.Duration) {
	set := *plan.Set
	set.Tasks, plan.Set = slices.Clone(set.Tasks), &set
	change(&set)
	for _, task := range deadline.AnalyseWithMargin(&plan, 1).Tasks {
		bounds = append(bounds, time.Duration(task.Response)*time.Microsecond)
	}
	return bounds
}

func checkBackground(t *testing.T, plan *gen.Plan, worst []time.Duration) {
	bounds := boundsOf(*plan, func(*taskset.Set) {})
	t.Logf("the longest responses are %v, and their bounds %v", worst, bounds)
	for i, task := range plan.Set.Tasks {
		if worst[i] == 0 || worst[i] > bounds[i] {
			t.Errorf("%s responds in %v, and its bound is %v", task.Name, worst[i], bounds[i])
		}
	}
	const control = 0
	for left, out := range map[string]func(*taskset.Set){
		"background": func(set *taskset.Set) { set.Background = nil },
		"blocking": func(set *taskset.Set) {
			for i := range set.Tasks {
				set.Tasks[i].Blocking = 0
			}
		},
	} {
		// In a worker, a longer callback's wait may hide that for the mutex.
		if without := boundsOf(*plan, out)[control]; worst[control] <= without && plan.Workers == nil {
			t.Errorf("the run does not show that %s matters: without it the bound is %v", left, without)
		}
	}
}
