// Package bench measures the variants' overhead in the emulator, by the paper's experiment.
package bench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"chronosgen/internal/variant"
)

// Stock and ESPTimer are the rivals, and use no generated code. Auto repeats another's run.
const (
	Stock    = "stock"
	ESPTimer = "esp_timer"
	Auto     = variant.Auto
)

// These run jobs as callbacks, which is another way to program, and so are measured only on request.
// The first is ours, and the others are its rivals.
const (
	Callbacks         = "callbacks"
	ESPTimerCallbacks = "esp_timer_callbacks"
	Superloop         = "superloop"
)

// CallbackVariants have no delay call, so only their total compares with another's.
var CallbackVariants = []string{Superloop, ESPTimerCallbacks, Callbacks}

// A Figure is a reduction of overhead against stock: its peak, and its geometric mean.
type Figure struct{ Peak, Mean float64 }

// A Scenario is a task set and the work that its jobs do.
type Scenario struct {
	Name string
	// File and Tasks are a task file's name and contents.
	File  string
	Tasks []byte
	// Additions are done in each of a task's first five jobs.
	Additions uint32
	// FixedTimer puts the paper's variants on one timer at 1 ms, whatever the periods.
	FixedTimer bool
	// Deadline, if above zero, gives every task one that is this share of its period.
	Deadline float64
	// Span is the least chip time that a run lasts.
	Span time.Duration
	// Paper has the published figures, by variant. A user's set has none.
	Paper map[string]Figure
}

var papersVariants = []string{"sorted", "const", "harmonic"}

// Variants lists what a scenario is measured under.
func (s Scenario) Variants() []string {
	names := []string{Stock, ESPTimer}
	for _, v := range slices.Backward(variant.All) {
		// The paper ran only some of its own in each scenario.
		_, published := s.Paper[v.Name]
		if !v.UsesKernelTick() && (published || s.Paper == nil || !slices.Contains(papersVariants, v.Name)) {
			names = append(names, v.Name)
		}
	}
	return append(names, Auto)
}

// AllVariants adds those that are measured only on request.
func (s Scenario) AllVariants() []string { return append(s.Variants(), CallbackVariants...) }

// The paper gives no seed. This one was fixed before any run.
const seed = 1

func paperTasks(factors []int) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	csv := []byte("name,period\n")
	for i := range 100 {
		csv = fmt.Appendf(csv, "t%d,%dms\n", i, []int{3, 5, 7, 11}[random.IntN(4)]*factors[random.IntN(len(factors))])
	}
	return csv
}

// Scenarios are those of Heider, Hakert, Chen and Chen, "CHRONOS", arXiv 2503.01444, with their figures.
func Scenarios() []Scenario {
	mixed, harmonic := paperTasks([]int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}), paperTasks([]int{1, 2, 4, 8, 16})
	scenarios := []Scenario{
		{Name: "low", Tasks: mixed, Additions: 1000, Paper: map[string]Figure{"sorted": {9.16, 4.64}, "const": {9.79, 4.94}}},
		{Name: "high", Tasks: mixed, Additions: 10_000, Paper: map[string]Figure{"sorted": {9.36, 5.98}, "const": {10.01, 6.37}}},
		{Name: "harmonic-single", Tasks: harmonic, Additions: 100, FixedTimer: true,
			Paper: map[string]Figure{"const": {1.56, 1.41}, "harmonic": {2.33, 1.83}}},
		{Name: "harmonic-low", Tasks: harmonic, Additions: 1000,
			Paper: map[string]Figure{"sorted": {3.64, 2.52}, "const": {3.89, 2.69}, "harmonic": {5.68, 3.94}}},
		{Name: "harmonic-high", Tasks: harmonic, Additions: 10_000,
			Paper: map[string]Figure{"sorted": {3.70, 3.07}, "const": {3.97, 3.30}, "harmonic": {5.83, 4.82}}},
	}
	for i := range scenarios {
		scenarios[i].File = "tasks.csv"
	}
	return scenarios
}
