package rules

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithThePeriodicTick(t *testing.T) {
	project := idftest.NewProject(t)
	selftest.ProveOnOneCore(t, project, "periodic")

	t.Run("as on a board", func(t *testing.T) {
		selftest.Generate(t, project, "one-core.yaml", idftest.Settings{"variant": "direct"})
		project.Build(t)
		selftest.Run{LikeABoard: true}.CheckAll(t, project)
	})
}
