package projects

import (
	"regexp"
	"strings"
	"testing"

	"chronosgen/internal/lab/bench/command"
	"chronosgen/internal/lab/idftest"
)

func TestOrdinaryFirmwareRuns(t *testing.T) {
	const eachBoot = `floats: 2.500 2.92897, 0 overruns\s+libraries: a-7b16c10 -16 7 0.4794 1\s+`
	want := regexp.MustCompile(`(?s)` + eachBoot + `boot 1\s.*` + eachBoot + `boot 2\s`)
	for _, on := range []idftest.Platform{idftest.S3, idftest.C3} {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			project.OwnFiles = "testdata/ordinary"
			project.Generate(t, "testdata/ordinary/tasks.csv", idftest.Settings{"target": on.Target})
			project.Build(t)

			for span, c := range map[string]struct {
				status  int
				message string
			}{"1s": {0, `^$`}, "2s": {1, `stopped at 1.* in app_main.*I2C0, at 0x60013008, is not modelled`}} {
				var console, stderr strings.Builder
				status := command.Run([]string{"--run", project.ELF(), "--for", span}, &console, &stderr)
				if status != c.status || !regexp.MustCompile(c.message).MatchString(stderr.String()) || !want.MatchString(console.String()) {
					t.Errorf("--for %s: status %d, with %q and the console:\n%s", span, status, &stderr, &console)
				}
			}
		})
	}
}
