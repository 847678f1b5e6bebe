package xtensa

// The esp32s3's configuration, from ESP-IDF's xtensa/config/core-isa.h.
const (
	softwareLines = 1<<7 | 1<<29
	timerLines    = 1<<6 | 1<<15 | 1<<16
	// internalLines are those that no device can raise. The profiling interrupt is 11.
	internalLines = softwareLines | timerLines | 1<<11
	// maskedInExceptions is the highest level that PS.EXCM masks.
	maskedInExceptions = 3

	level2Vector = 0x180
	kernelVector = 0x300
	userVector   = 0x340
	vectorSize   = 0x40
)

var linesOfLevel = [...]uint32{1: 0x000637ff, 2: 0x00380000, 3: 0x28c08800, 4: 0x53000000, 5: 0x84010000}

// Values of EXCCAUSE.
const (
	causeSyscall     = 1
	causeInterrupt   = 4
	causeAlloca      = 5
	causeFPUDisabled = 32
)

// SetLines says which interrupts the devices hold raised.
func (c *CPU) SetLines(lines uint32) { c.lines = lines &^ internalLines }

// SetLevel is rsil, with its result.
func (c *CPU) SetLevel(level uint32) (before uint32) {
	before = c.sr[ps]
	c.setStatus(before&^psLevel | level&psLevel)
	return before
}

// MaskedLevel is the highest level of interrupt that PS holds back.
func (c *CPU) MaskedLevel() uint32 {
	if c.sr[ps]&psException != 0 {
		return max(c.sr[ps]&psLevel, maskedInExceptions)
	}
	return c.sr[ps] & psLevel
}

func (c *CPU) pending() (level, lines uint32) {
	enabled := (c.lines | c.sr[interrupt]) & c.sr[intenable]
	if enabled == 0 {
		return 0, 0
	}
	masked := c.MaskedLevel()
	for level := uint32(len(linesOfLevel) - 1); level > masked; level-- {
		if lines := enabled & linesOfLevel[level]; lines != 0 {
			return level, lines
		}
	}
	return 0, 0
}

func (c *CPU) noticeInterrupts() {
	if level, _ := c.pending(); level != 0 {
		c.Pause()
	}
}

// Interrupt enters the vector of the most urgent level that is raised and not masked. It returns that
// level's raised lines, or none.
func (c *CPU) Interrupt() uint32 {
	level, lines := c.pending()
	switch level {
	case 0:
		return 0
	case 1:
		c.raise(causeInterrupt)
	default:
		c.sr[epc+level], c.sr[eps+level] = c.PC, c.sr[ps]
		c.sr[ps] = c.sr[ps]&^psLevel | level | psException
		c.PC = c.sr[vecbase] + level2Vector + (level-2)*vectorSize
		c.measureRoom()
	}
	c.Waiting = false
	return lines
}

// raise enters the handler of a general exception, which will return to the PC.
func (c *CPU) raise(cause uint32) {
	c.sr[exccause], c.sr[epc+1] = cause, c.PC
	// The handler for alloca goes on as an underflow's, so no rfe ends it.
	c.inException = cause != causeInterrupt && cause != causeAlloca
	if c.PC = c.sr[vecbase] + kernelVector; c.sr[ps]&psUser != 0 {
		c.PC = c.sr[vecbase] + userVector
	}
	c.sr[ps] |= psException
	c.measureRoom()
}

// returnFrom is rfe at level 1, and rfi above.
func (c *CPU) returnFrom(level uint32) uint32 {
	status, endsException := c.sr[eps+level], false
	if level == 1 {
		status, endsException, c.inException = c.sr[ps]&^psException, c.inException, false
	}
	c.setStatus(status)
	if c.OnReturn != nil && !endsException {
		c.OnReturn()
	}
	return c.sr[epc+level]
}
