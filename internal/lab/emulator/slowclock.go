package emulator

import "math"

// The sources of the RTC's slow clock, in the order of the calibration circuit's choice.
const (
	slowOscillator = iota
	dividedFastOscillator
	watchCrystal
)

// crystalTicksIn is how many fit in that many periods of a slow clock.
func crystalTicksIn(source, periods uint32) uint32 {
	slowHz := [4]uint64{136_000, 17_500_000 / 256, 32_768, 32_768}[source]
	return uint32(uint64(periods) * 40_000_000 / slowHz)
}

// slowPeriod is in cycles. It is just what ESP-IDF's short measurement before a sleep finds, since that
// measurement's rounding would otherwise be a drift of 60 ppm that no test had asked for.
func slowPeriod(source uint32) float64 {
	const periodsMeasured = 10
	return float64(crystalTicksIn(source, periodsMeasured)*cyclesPerCrystalTick) / periodsMeasured
}

// A slowCounter counts the slow clock, whose period is no whole number of cycles.
type slowCounter struct {
	start, period float64
	since         cycle
}

func (c *slowCounter) phase(now cycle) float64 {
	return c.start + float64(max(now, c.since)-c.since)/c.period
}

func (c *slowCounter) value(now cycle) uint64 { return uint64(c.phase(now)) }

func (c *slowCounter) setPeriod(now cycle, period float64) {
	*c = slowCounter{start: c.phase(now), period: period, since: now}
}

// reaches returns when the counter is first at or past target, which may be in the past.
func (c *slowCounter) reaches(target uint64) cycle {
	wait := math.Ceil(max(0, float64(target)-c.start) * c.period)
	if wait > float64(never/2) {
		return never
	}
	return c.since + cycle(wait)
}
