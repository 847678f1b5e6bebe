package model

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
	"chronosgen/solver"
)

func problemOf(periods []uint64, timers int, harmonic bool) Problem {
	p := Problem{Timers: timers, Harmonic: harmonic}
	for i, period := range periods {
		p.Tasks = append(p.Tasks, Task{fmt.Sprint("task ", i), period, 0})
	}
	return p
}

func ourOptimum(t testing.TB, p Problem) float64 {
	t.Helper()
	var tasks []solver.Task
	var offsets []uint64
	for _, task := range p.Tasks {
		tasks, offsets = append(tasks, solver.Task{Period: new(big.Rat).SetUint64(task.Period)}), append(offsets, task.Offset)
	}
	_, mapping, err := solver.SolveWithOffsets(tasks, offsets, p.Timers, solver.Options{Harmonic: p.Harmonic})
	if errors.As(err, new(*solver.ChainsError)) {
		return infeasible
	}
	if err != nil || !mapping.Optimal {
		t.Fatalf("%v: got optimal %t, %v", p.classes(), mapping.Optimal, err)
	}
	rate, _ := mapping.InterruptsPerSecond().Float64()
	return rate
}

// checkOptimum allows for a solver's feasibility tolerance of a millionth.
func checkOptimum(t testing.TB, p Problem, got, want float64) {
	t.Helper()
	if got != want && math.Abs(got-want) > 1e-5*min(got, want) {
		t.Errorf("%v on %d timers, harmonic %t: the model gives %v, and we give %v", p.classes(), p.Timers, p.Harmonic, got, want)
	}
}

// smallProblems have awkward names for their tasks.
func smallProblems(count int) []Problem {
	names := []string{"a\nEnd", "b\r\nMinimize\n x", `\ : <= [ ]`, "温度", strings.Repeat("long", 2000), strings.Repeat("\U000e0001", 500)}
	factors := []uint64{2, 2, 3, 3, 5, 7}
	random := rand.New(rand.NewPCG(1, 2))
	var problems []Problem
	for round := range count {
		p := Problem{Timers: 1 + random.IntN(3), Harmonic: round%2 == 0}
		for range 1 + random.IntN(5) {
			period := uint64(750)
			for range 1 + random.IntN(3) {
				period *= factors[random.IntN(len(factors))]
			}
			task := Task{Name: names[random.IntN(len(names))], Period: period}
			if round%4 >= 2 {
				task.Offset = 750 * random.Uint64N(8)
			}
			p.Tasks = append(p.Tasks, task)
		}
		problems = append(problems, p)
	}
	return problems
}

func TestCBCFindsOurOptimum(t *testing.T) {
	cbc := testenv.Tool(t, "cbc")
	for _, p := range smallProblems(40) {
		got, _ := solveWithCBC(t, cbc, writeModel(t, ILP, p))
		checkOptimum(t, p, got, ourOptimum(t, p))
	}
}

func TestCBCFindsOurOptimumInTheReferenceCases(t *testing.T) {
	cbc := testenv.Tool(t, "cbc")
	for _, c := range testenv.MappingCases(t) {
		// CBC takes up to half a minute for the others. BenchmarkAgainstCBC checks them.
		if c.Timers <= 8 || c.Harmonic() || testenv.IsLong() {
			p := problemOf(c.Periods, c.Timers, c.Harmonic())
			got, _ := solveWithCBC(t, cbc, writeModel(t, ILP, p))
			checkOptimum(t, p, got, ourOptimum(t, p))
		}
	}
}

func TestSCIPFindsOurOptimum(t *testing.T) {
	python := testenv.Python(t, "pyscipopt")
	// The last is wide enough for its rows to wrap.
	problems := append(smallProblems(30), problemOf([]uint64{3000, 5000, 6000}, 7, false))
	for form, write := range map[string]func(Problem) (string, error){"miqcp": MIQCP, "ilp": ILP} {
		t.Run(form, func(t *testing.T) {
			var paths []string
			for _, p := range problems {
				paths = append(paths, writeModel(t, write, p))
			}
			for i, got := range solveWithSCIP(t, python, paths) {
				checkOptimum(t, problems[i], got, ourOptimum(t, problems[i]))
			}
		})
	}
}

// CPLEX, whose format this is, reads no line longer than 560 bytes.
func TestLinesAreShort(t *testing.T) {
	p := Problem{Timers: 256}
	for period := range uint64(200) {
		p.Tasks = append(p.Tasks, Task{strings.Repeat("\U000e0001", 100), 2_592_000_000_000 - period, 0})
	}
	for _, write := range []func(Problem) (string, error){MIQCP, ILP} {
		text, err := write(p)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(text) {
			if len(line) > 560 {
				t.Fatalf("a line has %d bytes: %.60s", len(line), line)
			}
		}
	}
}

func TestAHugeMIQCPIsRefused(t *testing.T) {
	var periods []uint64
	for period := range uint64(1000) {
		periods = append(periods, 1000+period)
	}
	if _, err := MIQCP(problemOf(periods, 4, true)); err == nil || !strings.Contains(err.Error(), "--form ilp") {
		t.Errorf("got %v", err)
	}
}
