package rulesondemand

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithTheTickOnDemand(t *testing.T) {
	project := idftest.NewProject(t)
	selftest.ProveOnOneCore(t, project, "on-demand")

	t.Run("const with a timer to spare", func(t *testing.T) {
		selftest.Generate(t, project, "one-core.yaml", idftest.Settings{"variant": "const", "timers": "1", "kernel_tick": "on-demand"})
		project.Build(t)
		selftest.Run{Harsh: true}.CheckAll(t, project)
	})
}
