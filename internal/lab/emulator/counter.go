package emulator

// A counter goes up by one every step cycles. A step of zero holds it still.
type counter struct {
	start uint64
	since cycle
	step  cycle
	// held says that its clock has been off since heldAt.
	held   bool
	heldAt cycle
}

func (c *counter) value(now cycle) uint64 {
	if c.step == 0 {
		return c.start
	}
	if c.held {
		now = max(c.heldAt, c.since)
	}
	return c.start + uint64((now-c.since)/c.step)
}

func (c *counter) load(now cycle, value uint64) { c.start, c.since = value, now }

func (c *counter) setStep(now, step cycle) {
	if step != c.step {
		c.load(now, c.value(now))
		c.step = step
	}
}

func (c *counter) hold(now cycle) { c.held, c.heldAt = true, now }

// release goes on from the middle of the step in which the counter was held.
func (c *counter) release(now cycle) { c.held, c.since = false, c.since+now-c.heldAt }

// reaches returns when the counter is first at or past target, which may be in the past.
func (c *counter) reaches(target uint64) cycle {
	switch {
	case c.step == 0 || c.held:
		return never
	case target <= c.start:
		return c.since
	case cycle(target-c.start) > (never-c.since)/c.step:
		return never
	}
	return c.since + cycle(target-c.start)*c.step
}

func join(high, low uint32) uint64 { return uint64(high)<<32 | uint64(low) }
