package c3mixed

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithCallbacksAndControl(t *testing.T) {
	selftest.ProveMixed(t, idftest.C3.NewProject(t))
}

func TestStockHasCallbacksOffsetsAndPauses(t *testing.T) {
	project := idftest.C3.NewProject(t)
	selftest.GenerateMixed(t, project, idftest.Settings{"variant": "stock"})
	project.Build(t)
	tests := []string{
		"a_callback_runs_in_a_task", "a_job_that_pauses_its_task_leaves_no_backlog", "a_pause_drops_a_job_that_has_not_begun",
		"a_paused_task_runs_again_from_its_next_grid_point", "callbacks_and_offsets_keep_to_the_grid", "delay_from_a_callback_aborts",
		"tasks_that_start_paused_or_suspended_hold_up_nobody",
	}
	selftest.Check(t, selftest.Run{Only: tests}.InEmulator(t, project), tests)
}
