package breaks

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/lab/selftest"
)

// hanging names the faults whose very symptom is that the test never ends.
var hanging = []string{}

// catch tries seeds until the test fails with the fault and passes without it, and returns why it failed.
func (f fault) catch(seeds int, run func(seed uint32, hasFault bool) []selftest.Verdict) (reason string, err error) {
	verdictOf := func(seed uint32, hasFault bool) (selftest.Verdict, error) {
		verdicts := run(seed, hasFault)
		if len(verdicts) != 1 || verdicts[0].Test != f.test {
			return selftest.Verdict{}, fmt.Errorf("got %+v, want one verdict for %s", verdicts, f.test)
		}
		if verdicts[0].Outcome == "SKIP" {
			return selftest.Verdict{}, fmt.Errorf("%s skips, with the fault: %t", f.test, hasFault)
		}
		return verdicts[0], nil
	}
	err = errors.New("the test does not notice")
	for seed := range uint32(seeds) {
		with, failure := verdictOf(seed, true)
		if failure != nil {
			return "", failure
		}
		if with.Outcome == "PASS" {
			continue
		}
		if !f.isShownBy(with.Reason()) {
			err = fmt.Errorf("with seed %d the test fails, but %q does not show the fault", seed, with.Reason())
			continue
		}
		without, failure := verdictOf(seed, false)
		if failure != nil {
			return "", failure
		}
		if without.Outcome != "PASS" {
			return "", fmt.Errorf("with seed %d the test fails without the fault too: %s", seed, without.Reason())
		}
		return with.Reason(), nil
	}
	return "", err
}

// isShownBy takes a check that fails and a chip that crashes, but not an emulator that gives up.
func (f fault) isShownBy(reason string) bool {
	if reason == "emulator: the test hangs" {
		return slices.Contains(hanging, f.name)
	}
	return reason != "" && !strings.Contains(reason, "not modelled")
}

func TestOnlyAFailureThatComesFromTheFaultCatchesIt(t *testing.T) {
	f := fault{test: "named"}
	verdict := func(outcome, console string) []selftest.Verdict {
		return []selftest.Verdict{{Test: f.test, Outcome: outcome, Console: console}}
	}
	passes, skips, fails := verdict("PASS", ""), verdict("SKIP", ""), verdict("FAIL", "time.c:12: late")
	for name, c := range map[string]struct {
		with, without []selftest.Verdict
		want          string
	}{
		"a failed check":          {fails, passes, "<nil>"},
		"a crash":                 {verdict("FAIL", "emulator: the chip resets: a panic"), passes, "<nil>"},
		"a pass":                  {passes, passes, "does not notice"},
		"a skip":                  {skips, passes, "skips"},
		"a skip without":          {fails, skips, "skips"},
		"no verdict":              {nil, passes, "want one verdict"},
		"no verdict without":      {fails, nil, "want one verdict"},
		"another test's verdict":  {[]selftest.Verdict{{Test: "other", Outcome: "FAIL"}}, passes, "want one verdict"},
		"a failure either way":    {fails, fails, "without the fault too"},
		"a hang":                  {verdict("FAIL", "emulator: the test hangs"), passes, "does not show"},
		"a gap in the emulator":   {verdict("FAIL", "emulator: I2C0 is not modelled"), passes, "does not show"},
		"a failure with no cause": {verdict("FAIL", ""), passes, "does not show"},
	} {
		_, err := f.catch(2, func(_ uint32, hasFault bool) []selftest.Verdict {
			if hasFault {
				return c.with
			}
			return c.without
		})
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %s", name, err, c.want)
		}
	}
}
