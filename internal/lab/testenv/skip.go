package testenv

import (
	"fmt"
	"io/fs"
	"os"
	"testing"
)

// Skip skips a test, and says why even where `go test` would not.
func Skip(t testing.TB, reason string) {
	t.Helper()
	notice := fmt.Sprintf("SKIPPED %s: %s", t.Name(), reason)
	if !testing.Verbose() {
		announce(notice)
	}
	t.Skip(notice)
}

// announce goes around `go test ./...`, which hides all that a passing package prints. It writes to
// that command's own standard error where the system allows it, and else to the terminal.
func announce(line string) {
	target := fmt.Sprintf("/proc/%d/fd/2", os.Getppid())
	// In a regular file, the two writers would overwrite each other.
	if info, err := os.Stat(target); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		target = "/dev/tty"
	}
	if out, err := os.OpenFile(target, os.O_WRONLY, 0); err == nil {
		_, _ = fmt.Fprintln(out, line)
		_ = out.Close()
	}
}

// IsLong reports whether CHRONOS_LONG=1 asks for the tests that take long.
func IsLong() bool { return os.Getenv("CHRONOS_LONG") == "1" }

// Long skips a test unless IsLong.
func Long(t testing.TB) {
	t.Helper()
	if !IsLong() {
		Skip(t, "it takes long, and CHRONOS_LONG is not 1")
	}
}
