// Package solver maps periodic tasks to hardware timers so that the timers raise the fewest
// interrupts. It is exact and does no I/O, and its result depends only on the set of periods.
//
// # Method
//
// In general the problem is a weighted set cover with a limit on the number of sets.
//
//  1. A period that another divides is dropped, since the same timer serves both.
//  2. The candidates for a timer's period are the GCDs of all subsets of the rest, found by factoring.
//  3. A branch and bound takes or refuses one candidate at a time. Its bound is a Lagrangian relaxation,
//     whose multipliers come from the volume algorithm. The same bound rules candidates in and out without
//     branching.
//
// Bounds are integers, rounded down, and mappings are compared as fractions. Floating point only steers the
// search, and is written so that no processor fuses a multiply and an add.
//
// The search stops after a fixed number of steps, and then returns its best [Mapping] with Optimal false.
// Periods with more than four million divisors between them are not searched: they get a greedy mapping,
// and the rate of the fastest task as their bound.
//
// The harmonic problem is a bipartite matching of each period to a divisor that it follows, which is always
// exact.
//
// # Tolerance
//
// A period stays within its tolerance of the exact period, but may always be rounded to the nearest
// microsecond. The search takes the fastest task that has no timer yet, and tries the timer periods that fit
// it, slowest first. For the harmonic problem it takes tasks from the fastest, and puts each at the end of a
// chain or starts one with it. Afterwards every period is taken back as near to nominal as the rest allow.
// That step is local: the sum of the moves is not proved least.
//
// These searches have their own step limits. Hundreds of closely spaced periods can reach them, and the
// lower bound is then weak.
package solver
