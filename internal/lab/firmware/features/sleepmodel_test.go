package features

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/idftest"
)

const (
	µs, ms = time.Microsecond, time.Millisecond

	kernelTick = 10 * ms
	// slowPeriod is the step in which ESP-IDF measures a sleep, and so what one may put esp_timer out by.
	slowPeriod = 7353 * time.Nanosecond
)

func TestTheEmulatorSleepsAsESPIDFExpects(t *testing.T) {
	for _, on := range []idftest.Platform{idftest.C3, idftest.S3OneCore, idftest.S3} {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			project.BuildPlain(t, "testdata/sleeper")
			for _, c := range []struct {
				name  string
				check func(*testing.T, *idftest.Project)
			}{
				{"a periodic timer keeps time for an hour", periodicTimerKeepsTime},
				{"a delay is right to a tick", delayIsRightToATick},
				{"fast clocks stand still", fastClocksStandStill},
				{"a GPIO ends an explicit sleep", gpioEndsExplicitSleep},
				{"early wake-ups move no alarm", earlyWakeUpsMoveNoAlarm},
				{"drift goes into esp_timer", driftGoesIntoTheTimer},
				{"no short sleep hangs", noShortSleepHangs},
				{"deep sleep stops the run", deepSleepStopsTheRun},
			} {
				t.Run(c.name, func(t *testing.T) { c.check(t, project) })
			}
		})
	}
}

func within(t *testing.T, what string, got, least, most time.Duration) {
	t.Helper()
	if got < least || got > most {
		t.Fatalf("%s is %v, want %v to %v", what, got, least, most)
	}
}

// checkAlarms wants each on time by esp_timer, and esp_timer no further from the chip's time than the sleeps explain.
func (c *chip) checkAlarms(t *testing.T, period time.Duration) {
	t.Helper()
	var latest time.Duration
	for k, r := range c.reports {
		late := r.since(c.reports[0]).espTimer - time.Duration(k)*period
		within(t, fmt.Sprintf("the lateness of alarm %d", k), late, 0, 50*µs)
		latest = max(latest, late)
	}
	all, rounding := c.reports[len(c.reports)-1].since(c.reports[0]), time.Duration(c.Sleeps())*slowPeriod
	within(t, "esp_timer's gain", all.espTimer-all.at, -rounding, rounding)
	t.Logf("%d sleeps, %.3f%% of the time; the latest alarm is %v late, and esp_timer gains %v",
		c.Sleeps(), 100*all.asleep.Seconds()/all.at.Seconds(), latest, all.espTimer-all.at)
}

func periodicTimerKeepsTime(t *testing.T, project *idftest.Project) {
	const alarms = 3600
	c := boot(t, project, scenario{kind: periodicTimer, span: time.Second})
	calls := 0
	c.Probe(idftest.Address(t, c.Machine, "esp_light_sleep_start"), func() { calls++ })
	c.run(t, time.Hour+500*ms, 1+alarms)
	c.checkAlarms(t, time.Second)
	within(t, "the time asleep", c.TimeAsleep(), c.Now()/100*98, c.Now()-alarms*100*µs)
	if c.Sleeps() != 1+alarms || calls != c.Sleeps() {
		t.Errorf("%d sleeps in %d calls, want one before each alarm and one under way", c.Sleeps(), calls)
	}
}

// ESP-IDF steps the kernel by the whole ticks of a sleep, and drops the rest.
func delayIsRightToATick(t *testing.T, project *idftest.Project) {
	const delays = 20
	c := boot(t, project, scenario{kind: taskDelay, span: time.Second})
	c.run(t, delays*time.Second+500*ms, 1+delays)
	for k := range delays {
		delay := c.reports[k+1].since(c.reports[k])
		within(t, "a delay", delay.at, time.Second-kernelTick, time.Second+kernelTick)
		within(t, "its time asleep", delay.asleep, time.Second-3*kernelTick, time.Second)
	}
	t.Logf("%d delays of 1s take %v", delays, c.reports[delays].since(c.reports[0]).at)
}

// The sleep is longer than either watchdog's timeout.
func fastClocksStandStill(t *testing.T, project *idftest.Project) {
	const span = 20 * time.Second
	c := boot(t, project, scenario{kind: explicitSleep, span: span})
	c.run(t, span/2, 1)
	within(t, "the time asleep, half way", c.TimeAsleep(), span/2-c.reports[0].at-ms, span/2-c.reports[0].at)
	c.run(t, 2*span, 3)

	sleep, after := c.reports[1].since(c.reports[0]), c.reports[2].since(c.reports[1])
	if sleep.result != 0 || sleep.cause != wokenByTimer || c.Sleeps() != 1 {
		t.Fatalf("%d sleeps, with %+v", c.Sleeps(), sleep)
	}
	awake := sleep.at - sleep.asleep
	within(t, "the call", sleep.at, span-ms, span)
	within(t, "its time awake", awake, 50*µs, ms)
	within(t, "the GPTimer's count", sleep.gpTimer, awake-3*µs, awake+3*µs)
	within(t, "the CPU's cycles", time.Duration(sleep.cycles)*µs/160, awake-3*µs, awake+3*µs)
	within(t, "esp_timer's count", sleep.espTimer, sleep.at-2*slowPeriod, sleep.at+2*slowPeriod)
	within(t, "a delay after it", after.at, 100*ms-kernelTick, 100*ms+50*µs)
	within(t, "the GPTimer's count in that delay", after.gpTimer, after.at-3*µs, after.at+3*µs)
	t.Logf("a sleep of %v takes %v, and is awake for %v", span, sleep.at, awake)
}

func gpioEndsExplicitSleep(t *testing.T, project *idftest.Project) {
	// ESP-IDF asks for 250 µs for the crystal, in whole periods, and five periods for the other clocks.
	const at, leastWait = 300 * ms, 250*µs + 4*slowPeriod
	for gpioWakes, want := range map[bool]uint32{true: wokenByGPIO, false: wokenByTimer} {
		c := boot(t, project, scenario{kind: explicitSleep, span: time.Second, gpioWakes: gpioWakes})
		c.WakeAt(ms) // while it boots
		c.run(t, at/2, 1)
		c.WakeAt(2 * at)
		c.WakeAt(at)
		c.run(t, 2*time.Second, 3)
		if woken := c.reports[1]; woken.cause != want {
			t.Errorf("with GPIO wake-up enabled: %t, the cause is %d, want %d", gpioWakes, woken.cause, want)
		} else if gpioWakes {
			within(t, "the time to wake", woken.at-at, leastWait, leastWait+200*µs)
			t.Logf("the call returns %v after the GPIO", woken.at-at)
		}
	}
}

func earlyWakeUpsMoveNoAlarm(t *testing.T, project *idftest.Project) {
	const alarms = 20
	c := boot(t, project, scenario{kind: periodicTimer, span: time.Second, gpioWakes: true})
	for k := range time.Duration(alarms) {
		c.WakeAt(k*time.Second + 300*ms + k*1234*µs)
		c.WakeAt(k*time.Second + 700*ms)
	}
	c.run(t, alarms*time.Second+200*ms, 1+alarms)
	c.checkAlarms(t, time.Second)
	if c.Sleeps() != 1+3*alarms {
		t.Errorf("%d sleeps, want three before each alarm and one under way", c.Sleeps())
	}
}

func driftGoesIntoTheTimer(t *testing.T, project *idftest.Project) {
	const alarms = 10
	for _, drift := range []float64{0.02, -0.02} {
		c := boot(t, project, scenario{kind: periodicTimer, span: time.Second})
		c.Quirks.SlowClockDrift = drift
		c.run(t, alarms*time.Second+500*ms, 1+alarms)
		all := c.reports[alarms].since(c.reports[0])
		want := time.Duration(drift * float64(all.asleep))
		within(t, "esp_timer's gain", all.espTimer-all.at, want-alarms*slowPeriod, want+alarms*slowPeriod)
	}
}

// Between the sleeps that ESP-IDF refuses and those that work are some whose alarm has passed when they begin.
func noShortSleepHangs(t *testing.T, project *idftest.Project) {
	const slept, tooShort, rejected = 0, 0x102, 0x103
	results := map[uint32]int{}
	for span := 300 * µs; span <= 1200*µs; span += 30 * µs {
		c := boot(t, project, scenario{kind: explicitSleep, span: span})
		c.run(t, 200*ms, 3)
		call := c.reports[1].since(c.reports[0])
		within(t, "the call", call.at, 0, span+100*µs)
		if results[call.result]++; (call.result == slept) != (c.Sleeps() == 1) {
			t.Errorf("for %v, the result is %#x after %d sleeps", span, call.result, c.Sleeps())
		}
	}
	if results[slept] == 0 || results[tooShort] == 0 || results[rejected] == 0 {
		t.Errorf("the results are %v, want some of each kind", results)
	}
}

func deepSleepStopsTheRun(t *testing.T, project *idftest.Project) {
	c := boot(t, project, scenario{kind: deepSleep, span: 100 * ms})
	if err := c.Run(time.Second); !strings.Contains(fmt.Sprint(err), "deep sleep is not modelled") {
		t.Errorf("got %v", err)
	}
}
