package esp32s3

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func TestBuildsForTwoCores(t *testing.T) {
	project, fastTick := idftest.NewProject(t), idftest.Settings{"tick_rate": "1000Hz"}
	for _, variant := range []string{"const", "harmonic"} {
		t.Run("ardupilot_copter/"+variant, func(t *testing.T) {
			project.Generate(t, testenv.Shared(t, "tasksets", "ardupilot_copter.csv"), idftest.Settings{"variant": variant, "priorities": "deadline", "tick_rate": "1000Hz"})
			project.Build(t)
		})
	}
	t.Run("every key and awkward names", func(t *testing.T) {
		project.Generate(t, testenv.Root(t, "testdata", "golden.yaml"), fastTick)
		project.Build(t)
	})
	project.BuildEveryVariant(t, "esp32s3", fastTick, nil)
}
