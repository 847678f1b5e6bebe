package features

import (
	"math/rand/v2"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
)

func TestTheChipSleepsBetweenReleases(t *testing.T) {
	for _, on := range []idftest.Platform{idftest.C3, idftest.S3} {
		project := on.NewProject(t)
		for _, task := range []string{"loop,busy_task", "callback,busy_callback"} {
			build(t, project, "busy", "name,period,style,function\nsample,1s,"+task, idftest.Settings{"light_sleep": "true"})
			t.Run(on.String()+"/"+task+"/an hour", func(t *testing.T) {
				checkSleep(t, bootBusy(t, project, time.Millisecond), time.Hour, 0.99)
			})
			t.Run(on.String()+"/"+task+"/woken at random", func(t *testing.T) {
				m, random := bootBusy(t, project, time.Millisecond), rand.New(rand.NewPCG(1, 1))
				m.Quirks.SlowClockDrift = 1e-4
				for second := range 200 {
					// Some come just before the chip would have woken by itself.
					m.WakeAt(time.Duration(second)*time.Second + time.Duration(random.Int64N(int64(time.Second)>>(second%2*5))))
				}
				checkSleep(t, m, 200*time.Second, 0.95)
				if m.Sleeps() < 300 {
					t.Errorf("the chip slept only %d times", m.Sleeps())
				}
			})
		}
	}
}

// checkSleep holds each job against the first, by esp_timer's clock.
func checkSleep(t *testing.T, m *emulator.Machine, span time.Duration, leastAsleep float64) {
	const latency = 200 * time.Microsecond
	read := func(name string) time.Duration {
		address := idftest.Address(t, m, name)
		return time.Duration(uint64(m.Word(address+4))<<32|uint64(m.Word(address))) * time.Microsecond
	}
	var first, jobs, latest time.Duration
	m.Probe(idftest.Address(t, m, "job_has_begun"), func() {
		if jobs == 0 {
			first = read("release")
		}
		due := first + jobs*time.Second
		late := read("start") - due
		if read("release") != due || late < 0 || late > latency {
			t.Fatalf("job %d is due at %v, reads a release time of %v, and starts %v late", jobs, due, read("release"), late)
		}
		jobs, latest = jobs+1, max(latest, late)
	})
	idftest.Run(t, m, span)
	asleep := m.TimeAsleep().Seconds() / span.Seconds()
	if asleep < leastAsleep || jobs < span/time.Second {
		t.Errorf("%d jobs ran", jobs)
	}
	t.Logf("asleep %.2f%% of the time; the latest start is %v after its release", 100*asleep, latest)
}
