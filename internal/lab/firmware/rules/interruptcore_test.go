package rules

import (
	"strings"
	"testing"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestInterruptsGoToTheChosenCore(t *testing.T) {
	project := idftest.S3.NewProject(t)
	// The other tests take the interrupt to be on the core of the main task, which they mask.
	tests := []string{
		"a_job_can_stop_chronos", "a_release_meets_every_instruction_of_delay", "an_alarm_in_the_past_is_not_lost",
		"chaos_loses_and_doubles_no_release", "coinciding_releases_run_by_priority", "jobs_keep_to_the_grid",
		"releases_keep_time_through_nvs_writes", "releases_preempt_both_cores", "stop_ends_every_task_and_frees_the_timers",
		"too_few_timers_is_an_error_that_takes_none", "unpinned_tasks_start_side_by_side",
	}
	for _, setup := range []idftest.Setup{{Variant: "harmonic", Tick: "periodic"}, {Variant: "direct", Tick: "on-demand"}} {
		t.Run(setup.String(), func(t *testing.T) {
			settings := setup.For("esp32s3")
			settings["interrupt_core"] = "1"
			selftest.Generate(t, project, settings)
			project.Build(t)
			var interrupts [2]int
			run := selftest.Run{Only: tests, Harsh: true, Prepare: func(m *emulator.Machine) {
				m.Probe(idftest.Address(t, m, "chronos_dispatcher_interrupt"), func() {
					// Tasks call it too, but not from the vector's code.
					if strings.HasPrefix(m.Describe(m.ReturnAddress()), "_xt_") {
						interrupts[m.Core()]++
					}
				})
			}}
			selftest.Check(t, run.InEmulator(t, project), tests)
			if interrupts[0] > 0 || interrupts[1] < 1000 {
				t.Errorf("the cores took %v of the timers' interrupts", interrupts)
			}
		})
	}
}
