package solver

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/divisors"
	"chronosgen/internal/lab/testenv"
	"chronosgen/taskset"
)

func percent(n int64) *big.Rat { return big.NewRat(n, 100) }

func tasksOf(periods []uint64, tolerance *big.Rat) []Task {
	var tasks []Task
	for _, period := range periods {
		tasks = append(tasks, Task{fraction(period, 1), tolerance})
	}
	return tasks
}

func rounded(task Task) uint64 {
	return roundDown(new(big.Rat).Add(task.Period, big.NewRat(1, 2))).Uint64()
}

func offBy(task Task, period uint64) *big.Rat {
	difference := new(big.Rat).Sub(fraction(period, 1), task.Period)
	return difference.Abs(difference)
}

func allows(task Task, period uint64) bool {
	return period == rounded(task) ||
		(task.Tolerance != nil && offBy(task, period).Cmp(new(big.Rat).Mul(task.Period, task.Tolerance)) <= 0)
}

// checkRules checks what SolveWithin promises of any result, proved or not.
func checkRules(t *testing.T, tasks []Task, timers int, harmonic bool, periods []uint64, m Mapping) {
	t.Helper()
	fail := func(format string, args ...any) {
		t.Helper()
		t.Fatalf("%.2000s: %s", fmt.Sprintf("%v on %d timers, harmonic %t, gave %v on %v", tasks, timers, harmonic, periods, m.Timers),
			fmt.Sprintf(format, args...))
	}
	checkValid(t, m, periods, timers, harmonic)
	var nominal []uint64
	for i, task := range tasks {
		if nominal = append(nominal, rounded(task)); !allows(task, periods[i]) {
			fail("task %d is out of bounds", i)
		}
	}
	if unmoved, err := solverFor(harmonic)(nominal, timers); err == nil {
		if order := m.InterruptsPerSecond().Cmp(unmoved.InterruptsPerSecond()); order > 0 || (order == 0 && !slices.Equal(periods, nominal)) {
			fail("moving saved nothing on %v", unmoved.Timers)
		}
	}
	if again, _ := solverFor(harmonic)(periods, timers); m.Optimal && again.InterruptsPerSecond().Cmp(m.InterruptsPerSecond()) != 0 {
		fail("those periods do better on %v", again.Timers)
	}

	for _, timer := range m.Timers {
		slowed := func(task int) bool { return periods[task]-periods[task]/timer.Period >= nominal[task] }
		if !slices.ContainsFunc(timer.Tasks, func(task int) bool { return !slowed(task) }) {
			fail("a tick shorter than %d would bring all its tasks nearer", timer.Period)
		}
		if first := timer.Tasks[0]; len(timer.Tasks) == 1 && periods[first] != nominal[first] {
			fail("task %d moved, and shares with nothing", first)
		}
		if harmonic {
			continue
		}
		for _, task := range timer.Tasks {
			for _, other := range []uint64{periods[task] - timer.Period, periods[task] + timer.Period} {
				if offBy(tasks[task], other).Cmp(offBy(tasks[task], periods[task])) < 0 {
					fail("task %d could have had %d", task, other)
				}
			}
		}
	}
}

// leastUnslowedRate tries every period for every task, and every partition. A timer counts at no less
// than the rate that slows none of its tasks, and outside chains a task takes the nearest multiple of
// its tick. The result is nil if nothing fits.
func leastUnslowedRate(tasks []Task, timers int, harmonic bool) *big.Rat {
	choices, nominalOf := make([][]uint64, len(tasks)), make([]uint64, len(tasks))
	// Of two periods that are equally near, the solver takes the shorter.
	isNearer := func(task int, a, b uint64) bool {
		if !slices.Contains(choices[task], a) {
			return false
		}
		order := offBy(tasks[task], a).Cmp(offBy(tasks[task], b))
		return order < 0 || (order == 0 && a < b)
	}
	for i, task := range tasks {
		nominalOf[i] = rounded(task)
		for period := uint64(1); period <= 2*nominalOf[i]; period++ {
			if allows(task, period) {
				choices[i] = append(choices[i], period)
			}
		}
	}
	// By set of tasks, as bits.
	oneTimer := make([]*big.Rat, 1<<len(tasks))
	var visit func(next, set int, periods []uint64, members []int)
	visit = func(next, set int, periods []uint64, members []int) {
		if harmonic && !isChain(periods) {
			return
		}
		if next < len(tasks) {
			visit(next+1, set, periods, members)
			for _, period := range choices[next] {
				visit(next+1, set|1<<next, append(periods, period), append(members, next))
			}
			return
		}
		if set == 0 {
			return
		}
		tick := divisors.Greatest(periods)
		ticks, time := uint64(1), tick
		for i, period := range periods {
			if !harmonic && slices.ContainsFunc([]uint64{period - tick, period + tick}, func(other uint64) bool { return isNearer(members[i], other, period) }) {
				return
			}
			nominal := nominalOf[members[i]]
			if period/tick*time > ticks*nominal {
				ticks, time = period/tick, nominal
			}
		}
		if best := oneTimer[set]; best == nil || ticks*best.Denom().Uint64() < time*best.Num().Uint64() {
			oneTimer[set] = fraction(ticks, time)
		}
	}
	visit(0, 0, nil, nil)

	var split func(set, timers int) *big.Rat
	split = func(set, timers int) *big.Rat {
		best := oneTimer[set]
		for part := (set - 1) & set; timers > 1 && part > set/2; part = (part - 1) & set {
			if rest := split(set&^part, timers-1); rest != nil && oneTimer[part] != nil {
				if sum := new(big.Rat).Add(rest, oneTimer[part]); best == nil || sum.Cmp(best) < 0 {
					best = sum
				}
			}
		}
		return best
	}
	if best := split(len(oneTimer)-1, timers); best != nil {
		return perSecond(best)
	}
	return nil
}

func randomTasks(random *rand.Rand, count int, longest int64, tolerances ...*big.Rat) []Task {
	tasks := make([]Task, count)
	for i := range tasks {
		tasks[i] = Task{big.NewRat(30+random.Int64N(3*longest>>random.IntN(3)), 3), tolerances[random.IntN(len(tolerances))]}
	}
	return tasks
}

func TestToleranceAgainstEnumeration(t *testing.T) {
	const rounds = 500
	random := rand.New(rand.NewPCG(11, 12))
	unproved := 0
	for round := range rounds {
		tasks := randomTasks(random, 2+random.IntN(4), 90, nil, percent(1), percent(3), percent(5), percent(12))
		if round%10 < 2 {
			tasks = randomTasks(random, 2+random.IntN(3), 20, nil, percent(10), percent(40), percent(70))
		}
		timers, harmonic := 1+random.IntN(3), round%2 == 0
		want := leastUnslowedRate(tasks, timers, harmonic)
		periods, got, err := SolveWithin(tasks, timers, Options{Harmonic: harmonic})
		if want == nil {
			var chains *ChainsError
			if !errors.As(err, &chains) {
				t.Fatalf("%v on %d timers: got %v, %v; want a ChainsError", tasks, timers, periods, err)
			}
			if need := len(chains.Chains); leastUnslowedRate(tasks, need, true) == nil || leastUnslowedRate(tasks, need-1, true) != nil {
				t.Fatalf("%v: %d is not the fewest chains", tasks, need)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%v on %d timers: %v", tasks, timers, err)
		}
		checkRules(t, tasks, timers, harmonic, periods, got)
		if got.LowerBound.Cmp(want) > 0 {
			t.Fatalf("%v on %d timers, harmonic %t: got %v, %+v; but %v a second will do", tasks, timers, harmonic, periods, got, want)
		}
		if !got.Optimal {
			unproved++
		}
	}
	if unproved > rounds/100 {
		t.Errorf("%d of %d were not proved", unproved, rounds)
	}
}

func TestToleranceRulesHoldInAnyOrder(t *testing.T) {
	const rounds = 400
	random, refused := rand.New(rand.NewPCG(13, 14)), 0
	for round := range rounds {
		tasks := randomTasks(random, 2+random.IntN(8), 50_000, nil, big.NewRat(1, 1e6), percent(1), percent(1), percent(5), percent(60))
		timers, options := 1+random.IntN(6), Options{Harmonic: round%2 == 0}
		periods, got, err := SolveWithin(tasks, timers, options)
		if options.Harmonic && errors.As(err, new(*ChainsError)) {
			refused++
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		checkRules(t, tasks, timers, options.Harmonic, periods, got)

		slices.Reverse(tasks)
		reversed, _, _ := SolveWithin(tasks, timers, options)
		if slices.Reverse(reversed); !slices.Equal(periods, reversed) {
			t.Fatalf("%v: got %v in one order and %v in the other", tasks, periods, reversed)
		}
	}
	if refused > rounds/4 {
		t.Errorf("%d of %d harmonic sets were refused, and so not checked", refused, rounds/2)
	}
}

func TestMultiplesOfTheFastestPeriodNeverMove(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	for round := range 200 {
		harmonic, want := round%2 == 0, []uint64{100 + random.Uint64N(5000)}
		for range 1 + random.IntN(5) {
			base := want[0]
			if harmonic {
				base = slices.Max(want)
			}
			want = append(want, base*(1+random.Uint64N(101)))
		}
		got, m, err := SolveWithin(tasksOf(want, percent(1+random.Int64N(20))), 1+random.IntN(4), Options{Harmonic: harmonic})
		if err != nil || !m.Optimal || !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, optimal %t, %v", want, got, m.Optimal, err)
		}
	}
}

func TestWhichPeriodsMove(t *testing.T) {
	for _, c := range []struct {
		name   string
		tasks  []Task
		timers int
		want   []uint64
	}{
		{"already shared", tasksOf([]uint64{1000, 10_000}, percent(1)), 2, []uint64{1000, 10_000}},
		{"a slow task is no reason to slow down", tasksOf([]uint64{1000, 10_000, 1_010_000}, percent(1)), 1, []uint64{1000, 10_000, 1_010_000}},
		{"the slower task gives way", tasksOf([]uint64{1000, 10_050}, percent(1)), 2, []uint64{1000, 10_000}},
		{"the faster gives way as far as it must", tasksOf([]uint64{1000, 1015}, percent(1)), 2, []uint64{1005, 1005}},
		{"a fixed task stays", []Task{{big.NewRat(1001, 1), percent(1)}, {big.NewRat(10_000, 1), nil}}, 1, []uint64{1000, 10_000}},
		{"the bound is included", []Task{{big.NewRat(990, 1), nil}, {big.NewRat(1000, 1), percent(1)}}, 2, []uint64{990, 990}},
		{"and not passed", []Task{{big.NewRat(989, 1), nil}, {big.NewRat(1000, 1), percent(1)}}, 2, []uint64{989, 1000}},
		{"the fraction breaks a tie", []Task{{big.NewRat(2, 1), nil}, {big.NewRat(1_000_000, 3), percent(1)}}, 1, []uint64{2, 333_334}},
		{"rounding needs no tolerance", []Task{{big.NewRat(1_000_000, 3), big.NewRat(1, 1e9)}}, 1, []uint64{333_333}},
	} {
		for _, harmonic := range []bool{false, true} {
			got, m, err := SolveWithin(c.tasks, c.timers, Options{Harmonic: harmonic})
			if err != nil || !m.Optimal || !slices.Equal(got, c.want) {
				t.Errorf("%s, harmonic %t: got %v, optimal %t, %v; want %v", c.name, harmonic, got, m.Optimal, err, c.want)
			}
		}
	}
}

func TestNeedlessMovesAreTakenBack(t *testing.T) {
	for _, c := range []struct {
		name          string
		periods, want []uint64
		percent       int64
		harmonic      bool
	}{
		// The search ends on a tick of 109.
		{"a tick bent further than it needs", []uint64{107, 181, 438, 4462}, []uint64{108, 181, 432, 4428}, 2, false},
		// The search first finds 114, 3306, 3306.
		{"a chain bent further than it needs", []uint64{112, 3217, 3469}, []uint64{112, 3360, 3360}, 5, true},
		// The search ends on 264, 343, 2401, 2486.
		{"a task with a nearer place on another chain", []uint64{264, 342, 2448, 2486}, []uint64{264, 342, 2486, 2486}, 2, true},
	} {
		got, _, err := SolveWithin(tasksOf(c.periods, percent(c.percent)), 3, Options{Harmonic: c.harmonic})
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
	}
}

func TestAWideToleranceDoesNotLetOtherTasksSlowDown(t *testing.T) {
	tasks := []Task{{big.NewRat(3981, 1), percent(60)}, {big.NewRat(7368, 1), percent(1)}, {big.NewRat(8464, 1), percent(5)}}
	periods, got, err := SolveWithin(tasks, 1, Options{})
	if err != nil {
		t.Fatal(err)
	}
	checkRules(t, tasks, 1, false, periods, got)
}

func TestNoToleranceIsThePlainProblem(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 18))
	for round := range 200 {
		periods, timers, harmonic := randomPeriods(random), 1+random.IntN(4), round%2 == 0
		want, wantErr := solverFor(harmonic)(periods, timers)
		_, got, err := SolveWithin(tasksOf(periods, nil), timers, Options{Harmonic: harmonic})
		if diff := cmp.Diff(want.Timers, got.Timers) + cmp.Diff(wantErr, err); diff != "" {
			t.Fatalf("%v: %s", periods, diff)
		}
	}
}

func TestAToleranceSearchCutShortKeepsTheRules(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 20))
	var tasks []Task
	for range 400 {
		tasks = append(tasks, Task{big.NewRat(50_000+random.Int64N(1_000_000), 1), percent(1)})
	}
	for harmonic, timers := range map[bool]int{false: 12, true: 64} {
		periods, got, err := SolveWithin(tasks, timers, Options{Harmonic: harmonic})
		if err != nil || got.Optimal {
			t.Fatalf("harmonic %t: got optimal %t, %v", harmonic, got.Optimal, err)
		}
		checkRules(t, tasks, timers, harmonic, periods, got)
	}
}

func TestBadTasks(t *testing.T) {
	second := big.NewRat(1_000_000, 1)
	for _, tasks := range [][]Task{
		nil, {{}}, {{Period: big.NewRat(1, 3)}}, {{Period: big.NewRat(1<<61, 1)}}, {{second, percent(-1)}}, {{second, percent(100)}},
	} {
		if _, _, err := SolveWithin(tasks, 1, Options{}); err == nil {
			t.Errorf("no error for %v", tasks)
		}
	}
	if _, _, err := SolveWithin([]Task{{second, percent(1)}}, 0, Options{}); err == nil {
		t.Error("no error for no timers")
	}
}

// realTaskSets reads the reference sets, by name, with a tolerance of 1%.
func realTaskSets(t testing.TB) map[string][]Task {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "tasksets"), "*.csv"))
	sets := map[string][]Task{}
	for _, file := range files {
		set, err := taskset.Parse(file, testenv.Read(t, file), map[string]string{"tolerance": "1%", "priorities": "deadline"})
		if err != nil {
			t.Fatal(err)
		}
		for _, task := range set.Tasks {
			sets[filepath.Base(file)] = append(sets[filepath.Base(file)], Task{task.ExactPeriod, task.Tolerance})
		}
	}
	return sets
}

func TestRealTaskSets(t *testing.T) {
	sets := realTaskSets(t)
	for name, tasks := range sets {
		for harmonic, timers := range map[bool]int{false: 2, true: 4} {
			periods, got, err := SolveWithin(tasks, timers, Options{Harmonic: harmonic})
			if err != nil || !got.Optimal {
				t.Fatalf("%s, harmonic %t: got optimal %t, %v", name, harmonic, got.Optimal, err)
			}
			checkRules(t, tasks, timers, harmonic, periods, got)
		}
	}
	for name, most := range map[string]int64{"ardupilot_plane.csv": 710, "betaflight.csv": 8000} {
		if _, got, err := SolveWithin(sets[name], 2, Options{}); err != nil || got.InterruptsPerSecond().Cmp(big.NewRat(most, 1)) > 0 {
			t.Errorf("%s: got %v a second, %v; want at most %d", name, got.InterruptsPerSecond(), err, most)
		}
	}
}
