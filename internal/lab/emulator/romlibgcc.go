package emulator

import (
	"cmp"
	"math"
	"math/bits"
)

// wide is a 64-bit argument, which takes two registers.
func (m *Machine) wide(index int) uint64 { return join(m.Arg(2*index+1), m.Arg(2*index)) }

func dividing(divisor, divide standIn) standIn {
	return func(m *Machine) uint64 {
		if divisor(m) == 0 {
			m.failf("division by zero")
			return 0
		}
		return divide(m)
	}
}

func integerFunctions() map[string]standIn {
	division := func(fn func(a, b uint64) uint64) standIn {
		return dividing(func(m *Machine) uint64 { return m.wide(1) }, func(m *Machine) uint64 { return fn(m.wide(0), m.wide(1)) })
	}
	count := func(fn func(uint32) int) standIn { return func(m *Machine) uint64 { return uint64(fn(m.Arg(0))) } }
	countWide := func(fn func(uint64) int) standIn { return func(m *Machine) uint64 { return uint64(fn(m.wide(0))) } }
	return map[string]standIn{
		"__udivdi3": division(func(a, b uint64) uint64 { return a / b }),
		"__umoddi3": division(func(a, b uint64) uint64 { return a % b }),
		"__divdi3":  division(func(a, b uint64) uint64 { return uint64(int64(a) / int64(b)) }),
		"__moddi3":  division(func(a, b uint64) uint64 { return uint64(int64(a) % int64(b)) }),
		"__muldi3":  func(m *Machine) uint64 { return m.wide(0) * m.wide(1) },
		"__negdi2":  func(m *Machine) uint64 { return -m.wide(0) },
		"__ashldi3": func(m *Machine) uint64 { return m.wide(0) << m.Arg(2) },
		"__ashrdi3": func(m *Machine) uint64 { return uint64(int64(m.wide(0)) >> m.Arg(2)) },
		"__lshrdi3": func(m *Machine) uint64 { return m.wide(0) >> m.Arg(2) },

		"__bswapsi2":    func(m *Machine) uint64 { return uint64(bits.ReverseBytes32(m.Arg(0))) },
		"__bswapdi2":    func(m *Machine) uint64 { return bits.ReverseBytes64(m.wide(0)) },
		"__clzsi2":      count(bits.LeadingZeros32),
		"__ctzsi2":      count(bits.TrailingZeros32),
		"__popcountsi2": count(bits.OnesCount32),
		"__paritysi2":   count(func(x uint32) int { return bits.OnesCount32(x) & 1 }),
		"__ffssi2":      count(func(x uint32) int { return (bits.TrailingZeros32(x) + 1) % 33 }),
		"__clzdi2":      countWide(bits.LeadingZeros64),
		"__ctzdi2":      countWide(bits.TrailingZeros64),
		"__popcountdi2": countWide(bits.OnesCount64),
		"__ffsdi2":      countWide(func(x uint64) int { return (bits.TrailingZeros64(x) + 1) % 65 }),
	}
}

func single(m *Machine, index int) float32 { return math.Float32frombits(m.Arg(index)) }
func double(m *Machine, index int) float64 { return math.Float64frombits(m.wide(index)) }
func singleBits(value float32) uint64      { return uint64(math.Float32bits(value)) }

func floatFunctions() map[string]standIn {
	functions := map[string]standIn{
		"__extendsfdf2": func(m *Machine) uint64 { return math.Float64bits(float64(single(m, 0))) },
		"__truncdfsf2":  func(m *Machine) uint64 { return singleBits(float32(double(m, 0))) },
	}
	addFloatFunctions(functions, "sf", single, singleBits)
	addFloatFunctions(functions, "df", double, math.Float64bits)
	return functions
}

// addFloatFunctions adds those of one of GCC's machine modes.
func addFloatFunctions[F float32 | float64](functions map[string]standIn, mode string, arg func(*Machine, int) F, result func(F) uint64) {
	for name, fn := range map[string]func(a, b F) F{
		"add": func(a, b F) F { return a + b }, "sub": func(a, b F) F { return a - b },
		"mul": func(a, b F) F { return a * b }, "div": func(a, b F) F { return a / b },
	} {
		functions["__"+name+mode+"3"] = func(m *Machine) uint64 { return result(fn(arg(m, 0), arg(m, 1))) }
	}
	functions["__neg"+mode+"2"] = func(m *Machine) uint64 { return result(-arg(m, 0)) }

	isUnordered := func(m *Machine) bool { return math.IsNaN(float64(arg(m, 0))) || math.IsNaN(float64(arg(m, 1))) }
	functions["__unord"+mode+"2"] = func(m *Machine) uint64 { return oneIf(isUnordered(m)) }
	for name, ifUnordered := range map[string]int{"eq": 1, "ne": 1, "lt": 1, "le": 1, "gt": -1, "ge": -1} {
		functions["__"+name+mode+"2"] = func(m *Machine) uint64 {
			if isUnordered(m) {
				return uint64(ifUnordered)
			}
			return uint64(cmp.Compare(arg(m, 0), arg(m, 1)))
		}
	}

	functions["__floatsi"+mode] = func(m *Machine) uint64 { return result(F(int32(m.Arg(0)))) }
	functions["__floatunsi"+mode] = func(m *Machine) uint64 { return result(F(m.Arg(0))) }
	functions["__floatdi"+mode] = func(m *Machine) uint64 { return result(F(int64(m.wide(0)))) }
	functions["__floatundi"+mode] = func(m *Machine) uint64 { return result(F(m.wide(0))) }
	// C leaves a result that is out of range open.
	for _, size := range []string{"si", "di"} {
		functions["__fix"+mode+size] = func(m *Machine) uint64 { return uint64(int64(arg(m, 0))) }
		functions["__fixuns"+mode+size] = func(m *Machine) uint64 { return uint64(arg(m, 0)) }
	}
}
