package breaks

const workers = "chronos_workers.c"

// These are faults in callbacks, offsets and control at run time.
var mixedFaultsOnOneCore = map[string][]fault{
	"const": {
		{"ignore offsets", "chronos_tick.c", "job->place.release = spec->offset_us;", "",
			"callbacks_and_offsets_keep_to_the_grid"},
		{"leave a paused task in its list", "chronos_tick.c", "chronos_list_remove(chronos_loop_of(job));", "",
			"chaos_of_callbacks_pauses_and_periods_loses_no_release"},
	},
	"direct": {
		{"ignore offsets after a late interrupt", "chronos_grid.c", "time - 1 - family->offset;", "time - 1;",
			"masked_interrupts_lose_no_callback"},
		{"set an empty queue's alarm beyond the timer's range", "chronos_clock.h", "0, count);", "0, count >> 52 ? UINT64_MAX : count);",
			"pausing_every_task_leaves_the_timer_quiet_and_on_time"},
		{"finish a word before a more urgent one", "chronos_workers.h", "word < worker->first_due", "worker->first_due == worker->end",
			"the_most_urgent_callback_that_is_due_runs_next"},
		{"count no overrun of a callback", "chronos_direct.c", " || (word->due & callback->mask) != 0", "",
			"a_callback_that_blocks_delays_its_own_worker_alone"},
		{"skip where a callback should catch up", "chronos_job.c", "job->catch_up && job->later_releases > 0", "!job->in_worker && job->catch_up && job->later_releases > 0",
			"a_callback_catches_up"},
		{"drop the lock before a worker sleeps", workers, "        self->state = CHRONOS_ASLEEP;", "chronos_kernel_unlock_fast(); chronos_kernel_lock_fast(); self->state = CHRONOS_ASLEEP;",
			"a_release_meets_every_instruction_from_a_callback_to_its_workers_sleep"},
		{"put the late release of callbacks in flash", "chronos_direct.c", "void CHRONOS_SMALL_IRAM release_word", "void __attribute__((noinline)) release_word",
			"callbacks_are_released_with_the_cache_off"},
		{"run a paused callback that was due", detach, "(chronos_runner_of(job)) != job;", "(chronos_runner_of(job)) == NULL;",
			"a_pause_drops_a_job_that_has_not_begun"},
		{"forget the releases since a worker was resumed", detach, "missed(job, slept_until, now + 1);", "missed(job, job->in_worker ? now + 1 : slept_until, now + 1);",
			"a_resumed_task_gets_the_releases_that_come_before_it_runs"},
		{"take a suspension for a backlog", detach, "? chronos_clock_read(chronos_clocks[0]) + 1", "? 1 + chronos_is_worker(record) * chronos_clock_read(chronos_clocks[0])",
			"time_suspended_in_a_job_is_no_backlog"},
		{"take a pause for a backlog", detach, "    if (can_run(chronos_runner_of(job))) {",
			"if (can_run(chronos_runner_of(job))) { uint64_t missed = chronos_dispatcher_missed(job, 0, now + 1); if (missed != 0) { chronos_release(job, missed); }",
			"a_paused_task_runs_again_from_its_next_grid_point"},
		{"wait for a suspended task's set-up", detach, "    chronos_end_set_up(record);", "",
			"tasks_that_start_paused_or_suspended_hold_up_nobody"},
		{"keep a group with no tasks in the queue", "chronos_queue.c", "        if (!has_tasks(group)) {\n            group++;", "if (false) { group++;",
			"tasks_that_do_not_run_cause_no_interrupt"},
		{"print the last two digits alone", "chronos_print_stats.c", "    return first;", "return first < zeros + DIGITS_OF_64_BITS - 2 ? zeros + DIGITS_OF_64_BITS - 2 : first;",
			"a_release_meets_every_instruction_of_printing_the_counters"},
		{"drop the lock while changing a period", "chronos_set_period.c", "    chronos_find_latest(group, now);", "chronos_kernel_unlock(); chronos_kernel_lock(); group->latest = chronos_time_of(family, chronos_first_index_from(family, now + 1) - 1);",
			"a_release_meets_every_instruction_of_retiming_a_loop"},
	},
}

var mixedFaultsOnTwoCores = map[string][]fault{
	"direct": {
		{"pause with no lock", "chronos_control.c", "    } else if (paused && !chronos_paused[task]) {",
			"} else if (paused != chronos_paused[task]) { chronos_kernel_unlock(); (paused ? chronos_pause_while_running : chronos_resume_while_running)(task); chronos_kernel_lock(); } else if (false) {",
			"chaos_of_callbacks_pauses_and_periods_loses_no_release"},
		{"let a resumed worker sleep detached", detach, "    divert_worker(record);\n    chronos_dispatcher_commit", "chronos_dispatcher_commit",
			"a_worker_that_is_suspended_before_its_job_goes_on_from_the_grid"},
		// The gap must outlast the other core's way into its interrupt, or no release can fall in it.
		{"free the lock before a worker sleeps", workers, "        self->state = CHRONOS_ASLEEP;",
			"chronos_spin_free(&chronos_kernel_spinlock); esp_rom_delay_us(8); chronos_spin_for_owner(&chronos_kernel_spinlock); self->state = CHRONOS_ASLEEP;",
			"a_release_meets_every_instruction_from_a_callback_to_its_workers_sleep"},
	},
}
