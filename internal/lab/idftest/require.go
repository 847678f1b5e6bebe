// Package idftest builds generated projects with the idf.py on PATH, and runs them in the emulator.
package idftest

import (
	"os"
	"os/exec"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// Require skips a test if there is no idf.py, or fails it if CHRONOS_REQUIRE_IDF is 1.
func Require(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("idf.py"); err == nil {
		return
	}
	if os.Getenv("CHRONOS_REQUIRE_IDF") == "1" {
		t.Fatal("CHRONOS_REQUIRE_IDF=1, but idf.py is not on PATH")
	}
	testenv.Skip(t, "idf.py is not on PATH")
}
