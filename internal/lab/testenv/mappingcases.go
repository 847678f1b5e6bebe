package testenv

import (
	"encoding/json"
	"math/big"
	"testing"
)

// A MappingCase is a problem whose optimum was found without this project's solver.
type MappingCase struct {
	Name, Variant string
	Timers        int
	Periods       []uint64 `json:"periods_us"`
	// Rate is the optimum. It is nil if the case needs more timers than it has.
	Rate        *big.Rat `json:"interrupts_per_second"`
	NeedsTimers int      `json:"needs_timers"`
}

// Harmonic says whether the periods on a timer must divide one another.
func (c MappingCase) Harmonic() bool { return c.Variant == "harmonic" }

// MappingCases reads those of the reference material.
func MappingCases(t testing.TB) []MappingCase {
	t.Helper()
	var cases []MappingCase
	if err := json.Unmarshal(Read(t, Shared(t, "mapping", "cases.json")), &cases); err != nil {
		t.Fatal(err)
	}
	return cases
}
