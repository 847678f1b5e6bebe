package cli

import (
	"bytes"
	"encoding/json"
	"io"
	"path/filepath"
	"testing"

	"chronosgen/internal/chip"
	"chronosgen/internal/lab/testenv"
)

func TestTheStarterGainsOnEveryChip(t *testing.T) {
	for _, target := range chip.Names() {
		var out bytes.Buffer
		var plan struct{ Overhead struct{ Plan, Stock float64 } }
		status := Run([]string{"plan", "-", "--check", "--format", "json", "--target", target}, bytes.NewReader(starterFile), &out, io.Discard)
		if err := json.Unmarshal(out.Bytes(), &plan); err != nil || status != 0 || plan.Overhead.Plan > 0.9*plan.Overhead.Stock {
			t.Errorf("%s: got %+v, status %d, %v", target, plan, status, err)
		}
	}
}

func TestEveryRealSetWithWCETsGetsAVerdict(t *testing.T) {
	for name, priorities := range map[string]string{
		"ardupilot_copter": "smaller-first", "ardupilot_plane": "smaller-first", "avionics_mission": "larger-first", "esail": "larger-first", "rosace": "given",
	} {
		var out bytes.Buffer
		var plan struct{ Schedulable *bool }
		file := filepath.Join(testenv.Shared(t, "tasksets"), name+".csv")
		Run([]string{"plan", file, "--format", "json", "--priorities", priorities, "--cores", "auto"}, nil, &out, io.Discard)
		if err := json.Unmarshal(out.Bytes(), &plan); err != nil || plan.Schedulable == nil {
			t.Errorf("%s has no verdict: %v", name, err)
		}
	}
}
