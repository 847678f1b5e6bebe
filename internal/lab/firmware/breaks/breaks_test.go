// Package breaks breaks the C on purpose, to show that the tests notice.
package breaks

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
	"chronosgen/internal/variant"
)

// A fault replaces some text of a generated file, and names a test that must then fail.
type fault struct{ name, file, old, new, test string }

const (
	tick      = "kernel/on-demand/chronos_tick.inc"
	kernel    = "kernel/chronos_kernel.inc"
	port      = "kernel/chronos_port.h"
	watchdogs = "kernel/on-demand/chronos_watchdogs.c"
	fastPath  = "kernel/chronos_fast_path.h"
)

// faultsOnOneCore and faultsOnTwoCores are by variant. As in the golden files, direct has the on-demand tick.
var faultsOnOneCore = map[string][]fault{
	"const": {
		{"restart the grid at a late interrupt", "chronos_tick.c", "tick = now - now % timer->period_us;", "tick = now;",
			"masked_interrupts_lose_no_time"},
		{"set the alarm from now", "chronos_tick.c", "alarm = timer->tick +", "alarm = count + 20 +",
			"jobs_keep_to_the_grid"},
		{"trust an alarm in the past", "chronos_tick.c", "} while (count >= alarm);", "} while (false);",
			"an_alarm_in_the_past_is_not_lost"},
		{"keep 32 bits of the alarm", "chronos_clock.h", "0, count);", "0, (uint32_t)count);",
			"counters_wrap_without_effect"},
		{"serve only the timer that fired", "chronos_tick.c", "if (now < tick) {", "if (now < tick || (index == 1 && now < tick + 40)) {",
			"coinciding_releases_run_by_priority"},
		{"catch up under skip", "chronos_job.c", "if (task->catch_up && task->age > 0)", "if (task->age > 0)",
			"skip_waits_for_the_next_grid_point"},
		{"release a suspended task", "chronos_job.c", "&& !task->aborted && chronos_kernel_is_suspended", "&& false && chronos_kernel_is_suspended",
			"a_resumed_task_waits_for_its_grid"},
		{"keep a release through a suspension", "chronos_job.c", "== CHRONOS_RELEASED && !task->aborted", "== CHRONOS_RELEASED && false",
			"suspending_takes_back_a_release_not_yet_seen"},
		{"ignore xTaskAbortDelay", "chronos_job.c", "if (task->aborted) {", "if (false) {",
			"an_aborted_wait_goes_on_to_the_same_release"},
		{"put a function of the interrupt in flash", "chronos_job.c", "static void IRAM_ATTR add_skipped", "static void __attribute__((noinline)) add_skipped",
			"the_interrupt_keeps_time_with_the_cache_off"},
		{"count APB", "chronos_clock.c", "CLOCK_SOURCE GPTIMER_CLK_SRC_XTAL", "CLOCK_SOURCE GPTIMER_CLK_SRC_APB",
			"frequency_scaling_changes_no_period"},
		{"keep timers after a failed start", "chronos_clock.c", "give_back(timer);", "",
			"too_few_timers_is_an_error_that_takes_none"},
		{"allocate in a job", "chronos_job.c", "    return delay_slowly(false);", "heap_caps_free(heap_caps_malloc(4, MALLOC_CAP_8BIT)); return delay_slowly(false);",
			"nothing_is_allocated_after_the_start"},
		{"forget the yield", kernel, "chronos_port_switch_after_isr(core);", "",
			"jobs_keep_to_the_grid"},
		{"lose a release while the scheduler is suspended", kernel, "listINSERT_END(&xPendingReadyList[0], &task->xEventListItem);", "",
			"a_release_waits_for_a_suspended_scheduler"},
		{"keep a stale tail", "chronos_const.c", "        list->tail = task;\n        link", "        link",
			"chaos_loses_and_doubles_no_release"},
	},
	"sorted": {
		{"sort the wrong way", "chronos_sorted.c", "(*link)->place.release <= task->place.release", "(*link)->place.release >= task->place.release",
			"jobs_keep_to_the_grid"},
	},
	"harmonic": {
		{"stop at the first task that is not due", "chronos_harmonic.c", "task->place.release - task->place.period_us <= previous", "previous <= tick",
			"a_job_that_ends_at_a_release_holds_up_no_other"},
	},
	"direct": {
		{"drop the lock before blocking", "chronos_job.c", "            chronos_kernel_block_fast(", "chronos_kernel_unlock_briefly(); chronos_kernel_lock_briefly(); chronos_kernel_block_fast(",
			"a_release_meets_every_instruction_of_delay"},
		{"take no lock in the interrupt", port, "    return mask;", "portCLEAR_INTERRUPT_MASK_FROM_ISR(mask); return mask;",
			"a_nested_interrupt_meets_every_instruction_of_the_tick"},
		{"join tasks of two priorities in a run", fastPath, "CHRONOS_PRIORITY(task) != run->priority || ", "",
			"tasks_of_one_period_run_under_any_priorities"},
		{"join tasks that are no neighbours in a run", fastPath, "CHRONOS_LOCKED(run->last->pxNext) != CHRONOS_STATE_ITEM(task) || ", "",
			"tasks_of_one_period_run_under_any_priorities"},
		{"keep the countdowns after a late interrupt", "chronos_direct.c", "group->countdown = group->ratio - ", "group->countdown += 0 * ",
			"masked_interrupts_lose_no_time"},
		{"read a stale tick count", "kernel/on-demand/anchors.txt", "enter xTaskGetTickCount ", "# ",
			"the_tick_count_follows_the_clock"},
		{"suppress the tick through a timeout", tick, "MIN(timeout, feeding)", "timeout == 0 ? timeout : feeding",
			"timeouts_end_on_their_tick"},
		{"suppress the tick through a time slice", tick, " || listCURRENT_LIST_LENGTH(&pxReadyTasksLists[running]) > 1;", ";",
			"a_job_is_time_sliced_with_a_busy_task"},
		{"starve the watchdog", tick, "chronos_tick.boundary + chronos_tick.longest_gap *", "chronos_tick.boundary + 5 * chronos_tick.longest_gap *",
			"watchdogs_stay_quiet"},
		{"never suppress the tick", tick, "chronos_tick.may_suppress = allowed &&", "chronos_tick.may_suppress = false && allowed &&",
			"the_tick_is_suppressed_until_it_is_needed"},
		{"ignore the task watchdog's timeout", watchdogs, "if (config.idle_core_mask != 0) {", "if (false) {",
			"the_task_watchdog_stays_quiet_at_any_timeout"},
		{"lengthen the task watchdog by too much", watchdogs, "+= MIN(GAP_MS(gap),", "+= MIN(100,",
			"a_short_task_watchdog_stays_on"},
		{"leave the interrupt watchdog as it is", watchdogs, "timeout += GAP_MS", "timeout += 0 * GAP_MS",
			"the_interrupt_watchdog_allows_all_of_its_timeout"},
		{"take a short deadline to be the period", "chronos_lifecycle.c", "spec->deadline_us + 1,", "spec->period_us,",
			"a_job_that_ends_at_its_deadline_is_counted_rightly"},
		{"put the interrupt's late path in flash", "chronos_core.h", "CHRONOS_SMALL_IRAM IRAM_ATTR", "CHRONOS_SMALL_IRAM",
			"the_interrupt_keeps_time_with_the_cache_off"},
		{"put the counting of overruns in flash", "chronos_job.c", "void IRAM_ATTR chronos_release(", "void chronos_release(",
			"releases_keep_time_through_nvs_writes"},
	},
}

var faultsOnTwoCores = map[string][]fault{
	"const": {
		{"never interrupt the other core", kernel, "chronos_port_yield_core(there);", "",
			"releases_preempt_both_cores"},
		{"interrupt the other core and ask for no switch", port, "    chronos_port_switch_after_isr(core);", "",
			"releases_preempt_both_cores"},
		{"give two tasks one core", kernel, "chronos_woken.priorities[there] >> running_there > 1;", "chronos_woken.priorities[there] >> running_there > 1 && !switches_here;",
			"unpinned_tasks_start_side_by_side"},
		{"take every task to be core 0's", fastPath, "(run->cores != 1)", "(run->cores == 0)",
			"releases_preempt_both_cores"},
		{"take no lock on the slow path", kernel, "_CRITICAL_SAFE(&xKernelLock);", "_CRITICAL_SAFE((&(portMUX_TYPE){xt_utils_get_raw_core_id(), 1}));",
			"chaos_loses_and_doubles_no_release"},
		{"do not wait for the lock on the fast path", port, "    while (!chronos_spin_try(lock)) {", "    if (!chronos_spin_try(lock)) {",
			"chaos_loses_and_doubles_no_release"},
		{"leave the fast path with no atomic step", "chronos_job.c", "!chronos_compare_and_set(&task->state, CHRONOS_FAST_RELEASED, CHRONOS_RELEASED) &&",
			"!(task->state == CHRONOS_FAST_RELEASED && (esp_rom_delay_us(2), task->state = CHRONOS_RELEASED)) &&",
			"reading_the_counters_meets_the_start_of_a_job_on_the_other_core"},
		{"trust the interrupt of the other core", "chronos_job.c", "return CHRONOS_ONE_CORE ||", "return true ||",
			"an_overrun_is_counted_while_the_other_core_has_masked_the_interrupt"},
		{"forget a yield for a suspended scheduler", kernel, "xYieldPending[core] = pdTRUE;", "",
			"both_cores_take_up_releases_when_both_resume"},
		{"stop at the caller's priority", "chronos_lifecycle.c", "own_priority, configMAX_PRIORITIES - 1);", "own_priority, 0);",
			"stop_does_not_wait_for_a_busy_core"},
	},
	"direct": {
		{"take no lock in the interrupt", port, "(&chronos_kernel_spinlock);\n#endif", "(&(portMUX_TYPE){xt_utils_get_raw_core_id(), 2});\n#endif",
			"chaos_loses_and_doubles_no_release"},
		{"let core 1 move the count under the timer task", tick, "configNUMBER_OF_CORES > 1 && !xPortCanYield()", "false",
			"a_reader_on_the_other_core_delays_no_timer"},
		{"leave a preempted task where it is", "kernel/on-demand/anchors.txt", "call vTaskSwitchContext traceTASK_SWITCHED_OUT ", "# ",
			"a_preempted_task_moves_to_an_idle_core_at_its_next_tick"},
		{"slice only on the core of the interrupt", kernel, "        chronos_tick_after_release(core);", "",
			"a_job_is_time_sliced_on_the_other_core"},
		{"set the alarm for a tick that has been counted", tick, "MAX(chronos_tick.feed_by[0], chronos_tick.boundary)", "chronos_tick.feed_by[0]",
			"a_late_tick_on_core_1_does_not_stop_the_count"},
		{"forget a task that was left to this core", kernel, "if (left != 0) {", "if (false) {",
			"a_task_gets_the_other_core_when_a_drivers_interrupt_takes_this_one"},
		{"take the core from a task that a driver woke", kernel, "was_switching = xYieldPending[here];", "was_switching = false;",
			"a_task_that_a_driver_woke_gets_the_other_core_when_a_release_takes_this_one"},
		{"never feed from core 1", tick, "next + (chronos_tick.longest_gap - 1) *", "next + 10 * chronos_tick.longest_gap *",
			"the_task_watchdog_stays_quiet_at_any_timeout"},
	},
}

func forEach(t *testing.T, faults map[string][]fault, test func(t *testing.T, variant string, f fault)) {
	for _, variant := range slices.Sorted(maps.Keys(faults)) {
		for _, f := range faults[variant] {
			t.Run(f.name, func(t *testing.T) { test(t, variant, f) })
		}
	}
}

// broken returns the text of the fault's file in a project, with the fault.
func (f fault) broken(t *testing.T, project string) (path, text string) {
	path = filepath.Join(project, "components", "chronos", f.file)
	if text = string(testenv.Read(t, path)); !strings.Contains(text, f.old) {
		t.Fatalf("%s no longer has %q", f.file, f.old)
	}
	return path, strings.ReplaceAll(text, f.old, f.new)
}

func (f fault) inject(t *testing.T, project *idftest.Project, name string) {
	selftest.Generate(t, project, idftest.GoldenSettings(variant.Named(name)))
	path, text := f.broken(t, project.Dir)
	testenv.Write(t, path, text)
}

func TestFaultsStillFitTheCode(t *testing.T) {
	for _, faults := range []map[string][]fault{faultsOnOneCore, faultsOnTwoCores} {
		forEach(t, faults, func(t *testing.T, name string, f fault) { f.broken(t, idftest.WriteGolden(t, variant.Named(name))) })
	}
}

func checkFaultsAreCaught(t *testing.T, on idftest.Platform, faults map[string][]fault, seeds int) {
	testenv.Long(t)
	project := on.NewProject(t)
	forEach(t, faults, func(t *testing.T, variant string, f fault) {
		f.inject(t, project, variant)
		project.Build(t)
		for seed := range uint32(seeds) {
			if v := (selftest.Run{Only: []string{f.test}, Seed: seed, Harsh: true}).InEmulator(t, project)[0]; v.Outcome != "PASS" {
				t.Log(v.Reason())
				return
			}
		}
		t.Error("the test does not notice")
	})
}

func TestFaultsAreCaughtOnRISCV(t *testing.T) {
	checkFaultsAreCaught(t, idftest.C3, faultsOnOneCore, 3)
}
func TestFaultsAreCaughtOnXtensa(t *testing.T) {
	checkFaultsAreCaught(t, idftest.S3OneCore, faultsOnOneCore, 3)
}
func TestFaultsAreCaughtOnTwoCores(t *testing.T) {
	checkFaultsAreCaught(t, idftest.S3, faultsOnTwoCores, 20)
}
