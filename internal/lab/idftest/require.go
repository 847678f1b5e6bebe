// Package idftest builds generated projects with the idf.py on PATH, and runs them in the emulator.
package idftest

import (
	"os"
	"os/exec"
	"testing"
	"time"

	"chronosgen/internal/lab/testenv"
)

// Require skips a test if there is no idf.py, or fails it if CHRONOS_REQUIRE_IDF is 1.
func Require(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("idf.py"); err != nil {
		lack(t, "idf.py is not on PATH")
	}
	requireTime(t)
}

// requireTime ends a test that go test would otherwise end with a panic.
func requireTime(t testing.TB) {
	t.Helper()
	const buildAndRun = 5 * time.Minute
	if limited, ok := t.(*testing.T); ok {
		if deadline, has := limited.Deadline(); has && time.Until(deadline) < buildAndRun {
			lack(t, "go test's time limit is near; add -timeout 0")
		}
	}
}

func lack(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CHRONOS_REQUIRE_IDF") == "1" {
		t.Fatal("CHRONOS_REQUIRE_IDF=1, but " + what)
	}
	testenv.Skip(t, what)
}
