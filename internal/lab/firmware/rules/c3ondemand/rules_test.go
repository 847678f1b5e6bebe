package c3ondemand

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithTheTickOnDemand(t *testing.T) {
	project := idftest.C3.NewProject(t)
	selftest.Prove(t, project, "on-demand")

	t.Run("const with a timer to spare", func(t *testing.T) {
		selftest.Generate(t, project, idftest.Settings{"variant": "const", "timers": "1", "kernel_tick": "on-demand"})
		project.Build(t)
		selftest.Run{Harsh: true}.CheckAll(t, project)
	})
}
