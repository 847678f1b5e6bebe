package bench

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"chronosgen/internal/lab/testenv"
)

func overhead(r Result) float64 { return r.Overhead }

func TestReductionLeavesOutFactorsThatNoVariantSchedules(t *testing.T) {
	var results []Result
	for factor, c := range []struct {
		stock, ours float64
		misses      [2]int
	}{{100, 1, [2]int{1, 1}}, {100, 50, [2]int{1, 0}}, {80, 10, [2]int{}}} {
		results = append(results, Result{Factor: factor, Variant: Stock, Overhead: c.stock, DeadlineMisses: c.misses[0]},
			Result{Factor: factor, Variant: "direct", Overhead: c.ours, DeadlineMisses: c.misses[1]})
	}
	if got, _ := Reduction(results, "", "direct", overhead); got.Peak != 8 || math.Abs(got.Mean-4) > 1e-9 {
		t.Errorf("got %v", got)
	}
	if _, known := Reduction(results[:2], "", "direct", overhead); known {
		t.Error("there is a figure with no schedulable factor")
	}
}

func TestAutoSharesTheRunOfWhatItChooses(t *testing.T) {
	suite := Suite{Platform: DefaultPlatform, Scenarios: Scenarios(), Factors: []int{1, 15}, Skipped: func(scenario, variant string, why error) { t.Error(scenario, variant, why) }}
	results, todo, err := suite.plan()
	autos := resultsWhere(results, func(r Result) bool { return r.Variant == Auto && r.Chose != "" })
	if err != nil || len(results) != 64 || len(autos) != 10 || len(todo) != len(results)-len(autos) {
		t.Errorf("%d rows, %d of them auto's, from %d runs: %v", len(results), len(autos), len(todo), err)
	}
}

func TestVariantsThatCannotRunASetAreLeftOut(t *testing.T) {
	var skipped []string
	suite := Suite{
		Platform:  DefaultPlatform,
		Scenarios: []Scenario{{File: "tasks.csv", Tasks: []byte("name,period\na,400Hz\n")}}, Factors: []int{1, 2},
		Skipped: func(_, variant string, _ error) { skipped = append(skipped, variant) },
	}
	rows := len(suite.Factors) * (len(suite.Scenarios[0].Variants()) - 1)
	if results, _, err := suite.plan(); err != nil || len(results) != rows || !slices.Equal(skipped, []string{Stock}) {
		t.Errorf("%d rows without %v: %v", len(results), skipped, err)
	}
}

func TestHarmonicSingleHasOneTimerOfAMillisecond(t *testing.T) {
	image, err := NewImage(Scenarios()[2], "harmonic", DefaultPlatform)
	if err != nil {
		t.Fatal(err)
	}
	timers := image.plan.Mapping.Timers
	if got := fmt.Sprint(len(timers), timers[0].Period, len(timers[0].Tasks), len(image.chains)); got != "1 1000 100 4" {
		t.Errorf("timers, period, tasks and chains are %s", got)
	}
}

func TestWritingAnImageRemovesOnlyStaleGeneratedFiles(t *testing.T) {
	dir := t.TempDir()
	component := filepath.Join(dir, "components", "chronos")
	testenv.Write(t, filepath.Join(component, "checksums.txt"), "old.h: 0\n")
	for _, name := range []string{"old.h", "notes.txt"} {
		testenv.Write(t, filepath.Join(component, name), "")
	}
	image, err := NewImage(Scenarios()[0], "direct", DefaultPlatform)
	if err == nil {
		err = image.Write(dir)
	}
	_, stale := os.Stat(filepath.Join(component, "old.h"))
	if _, own := os.Stat(filepath.Join(component, "notes.txt")); err != nil || stale == nil || own != nil {
		t.Errorf("writing gives %v, the stale file %v, and the other %v", err, stale, own)
	}
}
