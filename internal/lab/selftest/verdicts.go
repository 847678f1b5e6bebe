// Package selftest runs the firmware in the selftest folder in the emulator and in QEMU, and reads its verdicts.
package selftest

import (
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// A Verdict is one test's.
type Verdict struct {
	Test string
	// Outcome is PASS, FAIL or SKIP.
	Outcome string
	// Console is what the test printed, with the emulator's remarks.
	Console string
}

// Reason is the line that says why a test failed.
func (v Verdict) Reason() string { return reason.FindString(v.Console) }

var (
	reason     = regexp.MustCompile(`(?m)^(emulator: |\S+\.c:\d+: |selftest: FAIL \w+ the chip did not reset).*`)
	definition = regexp.MustCompile(`(?m)^TEST\((\w+)\)`)
	verdict    = regexp.MustCompile(`selftest: (PASS|FAIL|SKIP) (\w+).*\n`)
	expected   = regexp.MustCompile(`selftest: EXPECT \w+ ([^\r\n]*)`)
)

// Tests lists the tests in the sources below selftest/main that match the patterns, such as loops/*.c.
func Tests(t testing.TB, patterns ...string) []string {
	t.Helper()
	var names []string
	for _, source := range glob(t, testenv.Root(t, "selftest", "main"), patterns...) {
		for _, match := range definition.FindAllSubmatch(testenv.Read(t, source), -1) {
			names = append(names, string(match[1]))
		}
	}
	slices.Sort(names)
	return slices.Compact(names) // each side of an #if may define it
}

// AllTests lists every test.
func AllTests(t testing.TB) []string { return Tests(t, "*/*.c") }

// mostBoots allows two for each test, two for the search for QEMU's faults, and one to say that all is done.
func mostBoots(t testing.TB) int { return 2*len(AllTests(t)) + 3 }

func glob(t testing.TB, dir string, patterns ...string) []string {
	t.Helper()
	var files []string
	for _, pattern := range patterns {
		matches, err := filepath.Glob(filepath.Join(dir, pattern))
		if len(matches) == 0 {
			t.Fatalf("no %s in %s (%v)", pattern, dir, err)
		}
		files = append(files, matches...)
	}
	return files
}

// verdictsIn splits a console at its verdicts. The firmware cannot tell what reset it, so a test that
// expects a reset passes only if what follows shows the same cause.
func verdictsIn(console string, shows func(console, cause string) bool) []Verdict {
	var verdicts []Verdict
	from := 0
	for _, at := range verdict.FindAllStringSubmatchIndex(console, -1) {
		v := Verdict{Outcome: console[at[2]:at[3]], Test: console[at[4]:at[5]], Console: console[from:at[1]]}
		if want := expected.FindStringSubmatchIndex(v.Console); want != nil && !shows(v.Console[want[1]:], v.Console[want[2]:want[3]]) {
			v.Outcome = "FAIL"
		}
		verdicts, from = append(verdicts, v), at[1]
	}
	return verdicts
}

// Check fails unless exactly these tests have verdicts, and each has passed or is one that may skip.
func Check(t *testing.T, verdicts []Verdict, tests []string, maySkip ...string) {
	t.Helper()
	var ran []string
	for _, v := range verdicts {
		ran = append(ran, v.Test)
		if v.Outcome != "PASS" && (v.Outcome != "SKIP" || !slices.Contains(maySkip, v.Test)) {
			t.Errorf("%s %s: %s\n%s", v.Outcome, v.Test, v.Reason(), v.Console[max(0, len(v.Console)-700):])
		}
	}
	if !slices.Equal(ran, tests) {
		t.Errorf("got verdicts for %v, want them for %v", ran, tests)
	}
}
