package features

import (
	"fmt"
	"testing"
	"time"

	"chronosgen/internal/lab/idftest"
)

func TestReleaseTimesFollowESPTimerThroughTheApplicationsOwnSleep(t *testing.T) {
	const tasks = "name,period,style,function\nloop,40ms,loop,sampling_task\ncall,100ms,callback,sampling_callback\n"
	const latency = 200 * time.Microsecond
	for _, on := range []idftest.Platform{idftest.C3, idftest.S3} {
		project := on.NewProject(t)
		for _, variant := range []string{"direct", "harmonic"} {
			t.Run(on.String()+"/"+variant, func(t *testing.T) {
				build(t, project, "ownsleep", tasks, idftest.Settings{"variant": variant, "measure": "true"})
				m, jobsAfterASleep := project.Boot(t), 0
				m.Probe(idftest.Address(t, m, "job_has_begun"), func() {
					if late := time.Duration(int32(m.Arg(0))) * time.Microsecond; late < 0 || late > latency {
						t.Fatalf("after %d sleeps, a job starts %v after its release time", m.Sleeps(), late)
					}
					jobsAfterASleep += min(m.Sleeps(), 1)
				})
				idftest.Run(t, m, 2*time.Second)
				if m.Sleeps() != 3 || jobsAfterASleep < 12 {
					t.Errorf("%d sleeps, and %d jobs after the first", m.Sleeps(), jobsAfterASleep)
				}
				for _, task := range project.Plan.Set.Tasks {
					if response, _ := printedFor(t, m, task); response == 0 || response > uint64(latency.Microseconds()) {
						t.Errorf("%s responds in %dus", task.Name, response)
					}
				}
			})
		}
	}
}

const widestGap = 40

// Each tenth of a second has two releases, a microsecond further apart than the two before.
func TestCloseReleasesLeaveTheApplicationsESPTimerOnTime(t *testing.T) {
	tasks := "name,period,offset,priority,style,function\n"
	for pair := range widestGap {
		for second, gap := range []int{0, pair + 1} {
			tasks += fmt.Sprintf("t%d_%d,4s,%dus,5,callback,work\n", pair, second, pair*100_000+gap)
		}
	}
	idftest.OnEach(t, []idftest.Platform{idftest.C3, idftest.S3}, func(t *testing.T, on idftest.Platform) {
		project := on.NewProject(t)
		build(t, project, "owntimer", tasks, idftest.Settings{"light_sleep": "true"})
		for hasISRTimer, name := range []string{"alone", "beside a timer that the interrupt dispatches"} {
			t.Run(name, func(t *testing.T) {
				for lead := -10; lead <= 25; lead++ {
					checkOwnTimer(t, project, lead, hasISRTimer)
				}
			})
		}
	})
}

func checkOwnTimer(t *testing.T, project *idftest.Project, lead, hasISRTimer int) {
	const span = widestGap * 100 * time.Millisecond
	m, calls, jobs := project.Boot(t), 0, 0
	m.Probe(idftest.Address(t, m, "app_main"), func() {
		m.SetWord(idftest.Address(t, m, "lead_us"), uint32(lead))
		m.SetWord(idftest.Address(t, m, "has_isr_timer"), uint32(hasISRTimer))
	})
	m.Probe(idftest.Address(t, m, "work"), func() { jobs++ })
	m.Probe(idftest.Address(t, m, "timer_was_called"), func() {
		if calls++; int32(m.Arg(0)) > 300 {
			t.Fatalf("due %dus before the releases, call %d is %dus late", lead, calls, int32(m.Arg(0)))
		}
	})
	idftest.Run(t, m, span+180*time.Millisecond)
	if calls < 2*widestGap || jobs < 2*widestGap+2 || m.TimeAsleep() < span*9/10 {
		t.Fatalf("due %dus before the releases: %d calls, %d jobs, and asleep for %v", lead, calls, jobs, m.TimeAsleep())
	}
}
