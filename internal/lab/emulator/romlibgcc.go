package emulator

import (
	"cmp"
	"math"
	"math/bits"
)

// wide is a 64-bit argument, which takes two registers.
func (m *Machine) wide(index int) uint64 { return join(m.Arg(2*index+1), m.Arg(2*index)) }

func (m *Machine) double(index int) float64 { return math.Float64frombits(m.wide(index)) }

func arithmeticFunctions() map[string]standIn {
	division := func(fn func(a, b uint64) uint64) standIn {
		return func(m *Machine) uint64 {
			if m.wide(1) == 0 {
				m.failf("division by zero")
				return 0
			}
			return fn(m.wide(0), m.wide(1))
		}
	}
	float := func(fn func(a, b float64) float64) standIn {
		return func(m *Machine) uint64 { return math.Float64bits(fn(m.double(0), m.double(1))) }
	}
	comparison := func(ifUnordered int) standIn {
		return func(m *Machine) uint64 {
			if math.IsNaN(m.double(0)) || math.IsNaN(m.double(1)) {
				return uint64(ifUnordered)
			}
			return uint64(cmp.Compare(m.double(0), m.double(1)))
		}
	}
	return map[string]standIn{
		"__udivdi3": division(func(a, b uint64) uint64 { return a / b }),
		"__umoddi3": division(func(a, b uint64) uint64 { return a % b }),
		"__divdi3":  division(func(a, b uint64) uint64 { return uint64(int64(a) / int64(b)) }),
		"__moddi3":  division(func(a, b uint64) uint64 { return uint64(int64(a) % int64(b)) }),
		"div": func(m *Machine) uint64 {
			a, b := int32(m.Arg(0)), int32(m.Arg(1))
			return join(uint32(a%b), uint32(a/b))
		},
		"__ashldi3": func(m *Machine) uint64 { return m.wide(0) << m.Arg(2) },
		"__ashrdi3": func(m *Machine) uint64 { return uint64(int64(m.wide(0)) >> m.Arg(2)) },
		"__lshrdi3": func(m *Machine) uint64 { return m.wide(0) >> m.Arg(2) },

		"__bswapsi2":    func(m *Machine) uint64 { return uint64(bits.ReverseBytes32(m.Arg(0))) },
		"__bswapdi2":    func(m *Machine) uint64 { return bits.ReverseBytes64(m.wide(0)) },
		"__clzsi2":      func(m *Machine) uint64 { return uint64(bits.LeadingZeros32(m.Arg(0))) },
		"__ctzsi2":      func(m *Machine) uint64 { return uint64(bits.TrailingZeros32(m.Arg(0))) },
		"__popcountsi2": func(m *Machine) uint64 { return uint64(bits.OnesCount32(m.Arg(0))) },
		"__ffssi2":      func(m *Machine) uint64 { return uint64((bits.TrailingZeros32(m.Arg(0)) + 1) % 33) },

		"__adddf3":      float(func(a, b float64) float64 { return a + b }),
		"__subdf3":      float(func(a, b float64) float64 { return a - b }),
		"__muldf3":      float(func(a, b float64) float64 { return a * b }),
		"__divdf3":      float(func(a, b float64) float64 { return a / b }),
		"__fixdfsi":     func(m *Machine) uint64 { return uint64(int32(m.double(0))) },
		"__floatsidf":   func(m *Machine) uint64 { return math.Float64bits(float64(int32(m.Arg(0)))) },
		"__floatunsidf": func(m *Machine) uint64 { return math.Float64bits(float64(m.Arg(0))) },
		"__eqdf2":       comparison(1),
		"__nedf2":       comparison(1),
		"__ltdf2":       comparison(1),
		"__ledf2":       comparison(1),
		"__gtdf2":       comparison(-1),
		"__gedf2":       comparison(-1),
	}
}
