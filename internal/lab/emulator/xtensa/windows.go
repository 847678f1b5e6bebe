package xtensa

import (
	"errors"
	"math/bits"
)

// The window vectors come in pairs, overflow and underflow, for frames of one, two and three quads.
const windowVectorSize = 0x40

func (c *CPU) rotateTo(quad uint8) {
	c.base = quad % quads * 4
	c.measureRoom()
}

func (c *CPU) rotateBy(distance uint32) { c.rotateTo(c.base/4 + uint8(distance)) }

// framesFrom has a bit for each quad at which a live frame starts, from that many quads on.
func (c *CPU) framesFrom(distance int) uint16 {
	return bits.RotateLeft16(uint16(c.sr[windowStart]), -int(c.base/4)-distance)
}

func (c *CPU) measureRoom() {
	c.room = 3
	if c.sr[ps]&(psWindows|psException) == psWindows {
		c.room = uint8(bits.TrailingZeros16(c.framesFrom(1) | 1<<3))
	}
}

func (c *CPU) markFrame(live bool) {
	if bit := uint32(1) << (c.base / 4); live {
		c.sr[windowStart] |= bit
	} else {
		c.sr[windowStart] &^= bit
	}
}

func (c *CPU) beginWindowException(distance uint32) {
	c.sr[ps] = c.sr[ps]&^(15<<psOldBaseShift) | uint32(c.base/4)<<psOldBaseShift | psException
	c.sr[epc+1] = c.PC
	c.rotateBy(distance)
}

// overflow has the handler spill the nearest live frame.
func (c *CPU) overflow() {
	c.beginWindowException(uint32(c.room) + 1)
	size := uint32(bits.TrailingZeros16(c.framesFrom(1) | 1<<2))
	c.PC = c.sr[vecbase] + 2*size*windowVectorSize
}

// enter reports false if a frame must be spilled first.
func (c *CPU) enter(in instruction) bool {
	window := c.callerWindow()
	if window/4 > c.room {
		c.overflow()
		return false
	}
	*c.a(window + in.s) = *c.a(in.s) - in.imm
	c.rotateBy(uint32(window / 4))
	c.markFrame(true)
	return true
}

// returnWindowed gives the next PC, which is a handler's if the caller's frame has been spilled.
func (c *CPU) returnWindowed() uint32 {
	link := *c.a(0)
	size := link >> 30
	nearest := uint32(bits.LeadingZeros16(c.framesFrom(0))) + 1
	switch {
	case size == 0 || nearest <= 3 && nearest != size || c.sr[ps]&(psWindows|psException) != psWindows:
		c.Fail(errors.New("retw with no frame to return to"))
	case nearest != size:
		c.beginWindowException(-size)
		return c.sr[vecbase] + (2*size-1)*windowVectorSize
	default:
		c.markFrame(false)
		c.rotateBy(-size)
	}
	return c.returnTo(link)
}

func (c *CPU) returnFromWindowException(live bool) uint32 {
	c.markFrame(live)
	c.rotateTo(uint8(c.sr[ps] >> psOldBaseShift))
	c.setStatus(c.sr[ps] &^ psException)
	return c.sr[epc+1]
}

func (c *CPU) callerIsSpilled() bool { return c.framesFrom(0)>>(quads-3) == 0 }
