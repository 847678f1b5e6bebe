package features

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/measured"
	"chronosgen/taskset"
)

// The short ones preempt the long ones many times, and are themselves hit by interrupts.
const measuredTasks = `name,period,priority,style,function,core
tiny,1ms,12,callback,busy_callback,0
short,3ms,10,loop,busy_task,0
medium,7ms,8,callback,busy_callback,
long,50ms,5,loop,busy_task,0
`

var lengths = []time.Duration{5 * time.Microsecond, 90 * time.Microsecond, 1500 * time.Microsecond, 12 * time.Millisecond}

func TestMeasurementsAgreeWithTheEmulator(t *testing.T) {
	for _, on := range []idftest.Platform{idftest.C3, idftest.S3} {
		project := on.NewProject(t)
		for _, setup := range []idftest.Setup{idftest.Setups[0], {Variant: "stock", Tick: "periodic"}} {
			t.Run(on.String()+"/"+setup.String(), func(t *testing.T) {
				settings := setup.For(on.Target)
				settings["measure"], settings["tick_rate"] = "true", "1000Hz"
				build(t, project, "busy", measuredTasks, settings)
				checkMeasurements(t, project, bootBusy(t, project, lengths...))
			})
		}
	}
}

func printedFor(t *testing.T, m *emulator.Machine, task taskset.Task) (response, freeStack uint64) {
	row := regexp.MustCompile(`\| ` + task.ID + ` .*\| +(\d+) \| +(\d+) \|`).FindStringSubmatch(m.Console())
	if row == nil {
		t.Fatalf("%s has no row:\n%s", task.Name, m.Console())
	}
	if _, err := fmt.Sscan(row[1]+" "+row[2], &response, &freeStack); err != nil {
		t.Fatal(err)
	}
	return response, freeStack
}

func checkMeasurements(t *testing.T, project *idftest.Project, m *emulator.Machine) {
	tasks, stacks := project.Plan.Set.Tasks, project.Stacks(t, m)
	var t0 time.Duration
	jobs, responses := make([]uint64, len(tasks)), make([]time.Duration, len(tasks))
	project.WatchJobs(t, m, func(task int, result int32) {
		if t0 == 0 {
			t0 = project.FirstRelease(m)
		}
		jobs[task] += uint64(result) + 1
	}, func(task int) {
		if jobs[task] > 0 {
			responses[task] = max(responses[task], m.Now()-t0-time.Duration((jobs[task]-1)*tasks[task].Period)*time.Microsecond)
		}
	})
	idftest.Run(t, m, 1500*time.Millisecond)

	observed, _, err := measured.Read(strings.NewReader(m.Console()), tasks)
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Console())
	}
	agree := func(what string, got uint64, want time.Duration) {
		difference := (time.Duration(got)*time.Microsecond - want).Abs()
		if t.Logf("%s: %dus, and in the emulator %v", what, got, want); difference > max(want/20, 5*time.Microsecond) {
			t.Error("those differ by too much")
		}
	}
	for i, task := range tasks {
		response, free := printedFor(t, m, task)
		agree(task.Name+" runs for", observed[i].Execution, lengths[i])
		agree(task.Name+" responds in", response, responses[i])

		stack := stacks[slices.IndexFunc(stacks, func(s idftest.Stack) bool { return slices.Contains(s.Tasks, i) })]
		untouched := uint32(0)
		for m.Word(stack.Bottom+untouched) == 0xa5a5a5a5 {
			untouched += 4
		}
		if uint32(free)/4 != untouched/4 || untouched == 0 {
			t.Errorf("%s has %d bytes of stack free, and says %d", task.Name, untouched, free)
		}
	}
}
