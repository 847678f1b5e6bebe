package twocores

import (
	"strings"
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
)

func seedsFor(test string) int {
	seeds := 20
	switch {
	case strings.HasPrefix(test, "chaos"):
		seeds = 40
	case strings.Contains(test, "every_instruction") || strings.Contains(test, "alarm_in_the_past") || strings.Contains(test, "ends_at_a_release"):
		seeds = 2 // each is hundreds of rounds
	}
	if testenv.IsLong() {
		return 10 * seeds
	}
	return seeds
}

func TestRulesHoldOnTwoCores(t *testing.T) {
	project := idftest.NewProject(t)
	for _, setup := range idftest.SetupsToProve() {
		t.Run(setup.String(), func(t *testing.T) {
			selftest.Generate(t, project, "two-cores.yaml", setup.For("esp32s3"))
			port := selftest.NewPort(t, project)
			for _, test := range selftest.PortableTests(t) {
				t.Run(test, func(t *testing.T) {
					t.Parallel()
					for seed := 0; seed < seedsFor(test) && !t.Failed(); seed++ {
						selftest.Check(t, []selftest.Verdict{port.Run(t, test, seed)}, []string{test}, selftest.NeedOnDemandTick(project)...)
					}
				})
			}
		})
	}
}
