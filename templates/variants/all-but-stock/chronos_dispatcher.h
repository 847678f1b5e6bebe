/* The contract of a dispatcher, which decides when a task's release has come. Each variant has one.
 *
 * It passes each release of an attached task to chronos_release(), or to a fast form of that. It must do so
 * on time for a task that waits. For a loop that is in a job, it may leave that to chronos_dispatcher_update(). */
#pragma once

/* What the dispatcher keeps for each task. */
typedef struct chronos_place chronos_place_t;

/* Attaches a task for the first time. Without the lock, before any FreeRTOS task exists. */
void chronos_dispatcher_prepare(chronos_job_state_t *job, const chronos_spec_t *spec);
/* Starts the timers and makes the releases of t0. */
void chronos_dispatcher_start(void);
/* A timer's interrupt handler; the argument is its chronos_clock_t. Takes the lock itself. */
void chronos_dispatcher_interrupt(void *timer);
/* Reads the clock and returns the time, once a task that is attached and not waiting has had every release
 * up to then. It may release any other task too. */
uint64_t chronos_dispatcher_update(chronos_job_state_t *job);

/* Stops releasing a task. `until` is one after the time of the last update, or 0 before the start. */
void chronos_dispatcher_detach(chronos_job_state_t *job, uint64_t until);
/* Passes over the releases that a detached task has missed before `until`, and returns how many of them were
 * at `from` or later. None is counted twice. */
uint64_t chronos_dispatcher_missed(chronos_job_state_t *job, uint64_t from, uint64_t until);
/* Releases a detached task again, from its first release after `now`, the time of the last update. */
void chronos_dispatcher_attach(chronos_job_state_t *job, uint64_t now);
/* Once the timers run, this must follow any detaching or attaching before the next update. It may release any task. */
void chronos_dispatcher_commit(uint64_t now);

/* The release that is so many before the latest that the task has had. */
uint64_t chronos_dispatcher_earlier(const chronos_place_t *place, uint64_t count);

/* The rest is for the fast path, so the variant's header defines it. */

/* An attached loop has begun to wait. */
FORCE_INLINE_ATTR void chronos_dispatcher_add(chronos_record_t *loop);
/* Whether the timer's interrupt has gone past a release that the task has not had. */
FORCE_INLINE_ATTR bool chronos_dispatcher_is_ahead(const chronos_place_t *place);
/* The latest release that the task has had. */
FORCE_INLINE_ATTR uint64_t chronos_dispatcher_latest(const chronos_place_t *place);
/* The number of the timer that releases it. */
FORCE_INLINE_ATTR unsigned chronos_dispatcher_timer(const chronos_place_t *place);

#include "chronos_variant.h"
