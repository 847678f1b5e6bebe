//go:build unix

package testenv

import (
	"syscall"
	"testing"
	"time"
)

// CPUTime is what this process has used so far. Unlike the clock, it hardly depends on what else runs.
func CPUTime(t testing.TB) time.Duration {
	t.Helper()
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		t.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
