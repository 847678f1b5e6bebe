package emulator

import (
	"slices"
	"time"
)

// lightSleep is what the chip keeps of its sleeps. One lasts until the cores run again.
type lightSleep struct {
	underWay bool
	since    cycle
	// cause is what has ended the sleep, and end when the clocks will be back. Until then, end is never.
	cause uint32
	end   cycle
	// gpioWakeUps are in order of time.
	gpioWakeUps []cycle

	count int
	// past is the length of the sleeps that are over.
	past cycle
}

// TimeAsleep is the chip time spent in light sleep so far, with the waits for the clocks on waking.
func (m *Machine) TimeAsleep() time.Duration {
	if m.sleep.underWay {
		return (m.sleep.past + m.now() - m.sleep.since).duration()
	}
	return m.sleep.past.duration()
}

// Sleeps counts the light sleeps that have begun.
func (m *Machine) Sleeps() int { return m.sleep.count }

// WakeAt makes a GPIO wake the chip at a time to come, if it is then asleep and the firmware has called
// esp_sleep_enable_gpio_wakeup(). No pin changes, and no GPIO interrupt follows.
func (m *Machine) WakeAt(at time.Duration) {
	if at < m.time.duration() {
		return
	}
	place, _ := slices.BinarySearch(m.sleep.gpioWakeUps, cyclesIn(at))
	m.sleep.gpioWakeUps = slices.Insert(m.sleep.gpioWakeUps, place, cyclesIn(at))
	m.changed = m.changed || m.sleep.underWay
}

// watchForSleep needs a symbol, since ESP-IDF reads the RTC's counter before it writes to any register for a sleep.
func (m *Machine) watchForSleep() {
	if addr, linked := m.symbols.addresses["esp_light_sleep_start"]; linked {
		m.watch(addr, func() { m.rtc.shown = true })
	}
}

func (m *Machine) refuseDeepSleep() { m.failf("deep sleep is not modelled") }

func (m *Machine) fallAsleep() {
	if drift := m.Quirks.SlowClockDrift; !(drift > -1) {
		m.failf("a SlowClockDrift of %v leaves no slow clock; give one above -1", drift)
		return
	}
	m.advanceDevices()
	s, now := &m.sleep, m.now()
	s.underWay, s.since, s.end = true, now, never
	s.count++
	missed, _ := slices.BinarySearch(s.gpioWakeUps, now)
	s.gpioWakeUps = s.gpioWakeUps[missed:]

	m.rtc.setClock(now, m.Quirks.SlowClockDrift)
	for _, c := range m.fastCounters() {
		c.hold(now)
	}
	m.changed = true
	m.core.Pause()
}

// advanceSleep wakes the chip if that is due, and returns when it next has something to do.
func (m *Machine) advanceSleep(now cycle) cycle {
	s := &m.sleep
	if !s.underWay {
		return never
	}
	if s.end == never {
		at, cause := m.nextWakeUp()
		if at > now {
			return at
		}
		s.cause, s.end = cause, m.rtc.clocksReady(now)
	}
	if s.end > now {
		return s.end
	}
	m.wake(now)
	return never
}

func (m *Machine) nextWakeUp() (at cycle, cause uint32) {
	alarm := m.rtc.alarmTime()
	if gpio := m.sleep.gpioWakeUps; len(gpio) > 0 && gpio[0] < alarm && m.rtc.wakesBy(wakeByGPIO) {
		return gpio[0], wakeByGPIO
	}
	return alarm, wakeByTimer
}

func (m *Machine) wake(now cycle) {
	s := &m.sleep
	s.underWay = false
	s.past += now - s.since
	for _, c := range m.cores {
		c.idle += now - s.since
	}
	for _, c := range m.fastCounters() {
		c.release(now)
	}
	m.rtc.setClock(now, 0)
	m.rtc.reportWakeUp(s.cause)
}

// fastCounters are all that run from the crystal or the PLL, which a sleep turns off.
func (m *Machine) fastCounters() []*counter {
	counters := []*counter{&m.systemTimer.units[0], &m.systemTimer.units[1]}
	for i := range m.groups {
		group := &m.groups[i]
		counters = append(counters, &group.watchdog.elapsed)
		for j := range group.timers {
			counters = append(counters, &group.timers[j].counter)
		}
	}
	return counters
}
