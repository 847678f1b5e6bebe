/* The tick interrupt that all the timers share.
 *
 * A timer's counter is never reset. Its alarm is moved to the next multiple of its period, and its
 * tick follows the counter, not the number of interrupts, so a late interrupt loses no time. */
#include "chronos_tick.h"

/* The first timer to start: no other counter is ahead of it by more than one count. */
#define LEADING_TIMER 0

/* Set in a detached task's next release, which therefore never comes. */
#define DETACHED (UINT64_C(1) << 63)

void chronos_dispatcher_prepare(chronos_job_state_t *job, const chronos_spec_t *spec)
{
    job->place.period_us = spec->period_us;
    job->place.timer = spec->place;
#ifdef CHRONOS_HAS_OFFSETS
    job->place.release = spec->offset_us;
    job->place.has_offset = spec->offset_us != 0;
#endif
}

void IRAM_ATTR chronos_release_until(chronos_record_t *task, uint64_t time)
{
    chronos_place_t *const place = &task->job.place;
    const uint64_t period = place->period_us, count = (time - place->release) / period + 1;
    place->release += count * period;
    chronos_release(&task->job, count);
}

uint64_t CHRONOS_SLOW_PATH chronos_dispatcher_update(chronos_job_state_t *job)
{
    const uint64_t count = chronos_clock_read(chronos_clocks[LEADING_TIMER]);
    const uint64_t tick = chronos_timers[job->place.timer].tick, now = count > tick ? count : tick;
    if (now >= job->place.release && chronos_loop_of(job)->state != CHRONOS_WAITING) {
        chronos_release_until(chronos_loop_of(job), now);
    }
    return now;
}

uint64_t chronos_dispatcher_earlier(const chronos_place_t *place, uint64_t count)
{
    return chronos_dispatcher_latest(place) - count * (uint64_t)place->period_us;
}

void chronos_dispatcher_detach(chronos_job_state_t *job, uint64_t until)
{
    (void)until;
    if (chronos_loop_of(job)->state == CHRONOS_WAITING) {
        chronos_list_remove(chronos_loop_of(job));
    }
    job->place.release |= DETACHED;
}

/* Of those that a detached task has not had. */
static uint64_t releases_before(const chronos_place_t *place, uint64_t time)
{
    const uint64_t release = place->release & ~DETACHED;
    return time > release ? (time - 1 - release) / place->period_us + 1 : 0;
}

uint64_t chronos_dispatcher_missed(chronos_job_state_t *job, uint64_t from, uint64_t until)
{
    configASSERT((job->place.release & DETACHED) != 0 && from <= until);
    const uint64_t all = releases_before(&job->place, until), too_early = releases_before(&job->place, from);
    job->place.release += all * job->place.period_us;
    return all - too_early;
}

void chronos_dispatcher_attach(chronos_job_state_t *job, uint64_t now)
{
    (void)chronos_dispatcher_missed(job, 0, now + 1);
    job->place.release &= ~DETACHED;
    if (chronos_loop_of(job)->state == CHRONOS_WAITING) {
        chronos_list_add(chronos_loop_of(job));
    }
}

/* These timers tick whichever tasks are attached. */
void chronos_dispatcher_commit(uint64_t now)
{
    (void)now;
}

/* Serves every timer that is due, not just the one that fired: releases that coincide must all be
 * ready before the scheduler chooses among them. */
FORCE_INLINE_ATTR void serve_due_timers(uint64_t now)
{
    for (unsigned index = 0; index < CHRONOS_NUM_TIMERS; index++) {
        chronos_timer_t *timer = &chronos_timers[index];
        const uint64_t previous = timer->tick;
        uint64_t tick = previous + timer->period_us;
        if (now < tick) {
            continue;
        }
        if (now - tick >= timer->period_us) {
            tick = now - now % timer->period_us;
        }
        timer->tick = tick;
        chronos_dispatcher_tick(index, previous, tick);
    }
}

void IRAM_ATTR chronos_dispatcher_interrupt(void *arg)
{
    const chronos_clock_t hardware = *(chronos_clock_t *)arg;
    const chronos_timer_t *timer = &chronos_timers[(chronos_clock_t *)arg - chronos_clocks];

    const UBaseType_t mask = chronos_kernel_lock_from_isr();
    chronos_clock_acknowledge(hardware);
    if (chronos_phase == CHRONOS_PHASE_RUNNING) {
        uint64_t alarm, count = chronos_clock_read(hardware);
        do {
            serve_due_timers(count);
            alarm = timer->tick + timer->period_us;
            chronos_clock_set_alarm(hardware, alarm);
            count = chronos_clock_read(hardware);
        } while (count >= alarm);
        chronos_kernel_preempt();
    }
    chronos_kernel_unlock_from_isr(mask);
}

/* In IRAM so that no cache miss comes between the starts of two timers. */
static void IRAM_ATTR __attribute__((noinline)) start_timers(void)
{
    for (unsigned timer = LEADING_TIMER; timer < CHRONOS_NUM_TIMERS; timer++) {
        chronos_clock_start(chronos_clocks[timer]);
    }
}

void chronos_dispatcher_start(void)
{
    for (unsigned timer = 0; timer < CHRONOS_NUM_TIMERS; timer++) {
        chronos_clock_set_alarm(chronos_clocks[timer], chronos_timers[timer].period_us);
    }
    start_timers();
    for (unsigned timer = 0; timer < CHRONOS_NUM_TIMERS; timer++) {
        chronos_dispatcher_tick(timer, 0, 0);
    }
    chronos_kernel_preempt();
}
