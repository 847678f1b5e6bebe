package emulator

// Offsets of a timer group's watchdog.
const (
	watchdogConfig    = 0x48
	watchdogPrescaler = 0x4c
	watchdogTimeouts  = 0x50
	watchdogFeed      = 0x60
	watchdogProtect   = 0x64

	watchdogUsesCrystal = 1 << 21
	watchdogOn          = 1 << 31
	watchdogKey         = 0x50d83aa1
	watchdogStages      = 4
)

// What a stage does when its time is up. Higher values reset the CPU or the chip.
const (
	stageDoesNothing = iota
	stageInterrupts
)

// A watchdog goes through its stages, each with a timeout and an action, until it is fed.
type watchdog struct {
	// settings are the registers from watchdogConfig on, as last written with the key in place.
	settings [(watchdogFeed - watchdogConfig) / 4]uint32
	elapsed  counter
	stage    uint32
	// overtaken says that the stage was given a timeout that had passed, which it misses.
	overtaken bool
}

func (w *watchdog) setting(offset uint32) uint32 { return w.settings[(offset-watchdogConfig)/4] }

func (w *watchdog) timeout() uint64 { return uint64(max(1, w.setting(watchdogTimeouts+4*w.stage))) }

func (w *watchdog) expiry() cycle {
	if w.overtaken {
		return never
	}
	return w.elapsed.reaches(w.timeout())
}

// actionShift is where the configuration has the action of a stage.
func actionShift(stage uint32) uint32 { return 29 - 2*stage }

// expire moves on to the next stage, and returns the action of the one that has ended.
func (w *watchdog) expire() uint32 {
	action := w.setting(watchdogConfig) >> actionShift(w.stage) & 3
	w.elapsed.load(w.expiry(), 0)
	w.stage = (w.stage + 1) % watchdogStages
	return action
}

func (w *watchdog) write(now cycle, offset uint32, regs []uint32, quirks Quirks) {
	switch {
	case regs[watchdogProtect/4] != watchdogKey:
		copy(regs[watchdogConfig/4:], w.settings[:])
	case offset == watchdogFeed:
		w.stage, w.overtaken = 0, false
		w.elapsed.load(now, 0)
	default:
		copy(w.settings[:], regs[watchdogConfig/4:])
		w.overtaken = w.elapsed.value(now) >= w.timeout() && !quirks.FirePastTimeouts
	}
}

func (w *watchdog) setClock(now, apbTick cycle) {
	config, step := w.setting(watchdogConfig), cycle(max(1, w.setting(watchdogPrescaler)>>16))
	switch {
	case config&watchdogOn == 0:
		step = 0
	case config&watchdogUsesCrystal != 0:
		step *= cyclesPerCrystalTick
	default:
		step *= apbTick
	}
	w.elapsed.setStep(now, step)
}
