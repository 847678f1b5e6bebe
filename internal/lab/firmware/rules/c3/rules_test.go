package c3

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithThePeriodicTick(t *testing.T) {
	project := idftest.C3.NewProject(t)
	selftest.Prove(t, project, "periodic")

	t.Run("as on a board", func(t *testing.T) {
		selftest.Generate(t, project, idftest.Settings{"variant": "direct"})
		project.Build(t)
		selftest.Run{LikeABoard: true}.CheckAll(t, project)
	})
}
