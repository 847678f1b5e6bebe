package emulator

import "math/bits"

// Offsets in the interrupt matrix. Before these is one register a source, holding its CPU line.
const (
	lineEnable    = 0x104
	linePriority  = 0x114
	lineThreshold = 0x194
)

// interruptMatrix treats every line as level-triggered, as all that this model raises are.
type interruptMatrix struct{ regs []uint32 }

// pending returns the line that the CPU should take, or 0. That is the most urgent one at or above
// the threshold, and among equals the lowest.
func (im *interruptMatrix) pending(sources uint64) uint32 {
	var best, bestPriority uint32
	for ; sources != 0; sources &= sources - 1 {
		line := im.regs[bits.TrailingZeros64(sources)] & 31
		priority := im.regs[linePriority/4+line] & 15
		if line == 0 || im.regs[lineEnable/4]>>line&1 == 0 || priority < im.regs[lineThreshold/4]&15 {
			continue
		}
		if priority > bestPriority || priority == bestPriority && line < best {
			best, bestPriority = line, priority
		}
	}
	return best
}
