package bench

// A Platform is a chip, and how many of its cores the firmware uses.
type Platform struct {
	Target string
	Cores  int
}

// DefaultPlatform has four timers in a benchmark, though a real esp32c3 has two.
var DefaultPlatform = Platform{"esp32c3", 1}

const papersTimers = 4

func (p Platform) hasInventedTimers() bool { return p.Target == DefaultPlatform.Target }
