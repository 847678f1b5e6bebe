//go:build unix

package solver

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// measure reports CPU time, and how far the rate is above its lower bound: 0% is a proof.
func measure(b *testing.B, name string, solve func() (Mapping, error)) {
	b.Run(name, func(b *testing.B) {
		var mapping Mapping
		var err error
		start := testenv.CPUTime(b)
		for b.Loop() {
			mapping, err = solve()
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(1000*(testenv.CPUTime(b)-start).Seconds()/float64(b.N), "cpu-ms")
		if tooMany := new(ChainsError); errors.As(err, &tooMany) {
			b.ReportMetric(float64(len(tooMany.Chains)), "timers-needed")
			return
		} else if err != nil {
			b.Fatal(err)
		}
		rate, _ := mapping.InterruptsPerSecond().Float64()
		bound, _ := mapping.LowerBound.Float64()
		b.ReportMetric(rate, "interrupts/s")
		b.ReportMetric(100*(rate/bound-1), "gap-%")
	})
}

func within(tasks []Task, timers int, harmonic bool) func() (Mapping, error) {
	return func() (Mapping, error) {
		_, mapping, err := SolveWithin(tasks, timers, Options{Harmonic: harmonic})
		return mapping, err
	}
}

func BenchmarkReferenceCases(b *testing.B) {
	for _, c := range testenv.MappingCases(b) {
		measure(b, c.Name, func() (Mapping, error) { return solverFor(c.Harmonic())(c.Periods, c.Timers) })
	}
}

func BenchmarkRealTaskSets(b *testing.B) {
	sets := realTaskSets(b)
	for _, name := range slices.Sorted(maps.Keys(sets)) {
		var fixed []Task
		for _, task := range sets[name] {
			fixed = append(fixed, Task{Period: task.Period})
		}
		measure(b, name+"/unmoved-m2", within(fixed, 2, false))
		measure(b, name+"/moved-m2", within(sets[name], 2, false))
		measure(b, name+"/moved-harmonic-m4", within(sets[name], 4, true))
	}
}

// largeSets have 10,000 periods. All but "any" are of the kinds in the reference cases.
func largeSets() map[string][]uint64 {
	const count = 10_000
	random := rand.New(rand.NewPCG(1, 2))
	var primes []uint64
	for n := int64(53); len(primes) < count/4; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			primes = append(primes, uint64(n))
		}
	}
	oneOf := func(choices ...uint64) uint64 { return choices[random.IntN(len(choices))] }
	sets := map[string][]uint64{"smooth": smoothPeriods(random, count)}
	for range count {
		add := func(kind string, period uint64) { sets[kind] = append(sets[kind], period) }
		add("primes", 1000*oneOf(5, 7, 11, 13, 17, 19, 23, 29)*(1+random.Uint64N(5)))
		add("uniform", 1000*(50+random.Uint64N(1951)))
		add("pairs", 100*oneOf(primes...)*oneOf(primes...))
		add("chains", 100*oneOf(1, 2, 4, 8, 16)*oneOf(1, 3, 9, 27)*oneOf(1, 5, 25)*oneOf(1, 7, 49)*oneOf(10, 11, 121))
		add("any", 1_000_000+random.Uint64N(30*86_400_000_000-1_000_000))
	}
	return sets
}

func BenchmarkTenThousandTasks(b *testing.B) {
	sets := largeSets()
	for _, kind := range slices.Sorted(maps.Keys(sets)) {
		for _, harmonic := range []bool{false, true} {
			for _, timers := range []int{4, 8} {
				name := fmt.Sprintf("%s/harmonic=%t/m%d", kind, harmonic, timers)
				measure(b, "unmoved/"+name, func() (Mapping, error) { return solverFor(harmonic)(sets[kind], timers) })
				measure(b, "moved/"+name, within(tasksOf(sets[kind], percent(1)), timers, harmonic))
			}
		}
	}
}

// BenchmarkStepLimit is a search that cannot finish.
func BenchmarkStepLimit(b *testing.B) {
	periods := smoothPeriods(rand.New(rand.NewPCG(1, 2)), 3000)
	measure(b, "smooth-n3000-m32", func() (Mapping, error) { return Solve(periods, 32) })
}
