package esp32c3

import (
	"regexp"
	"testing"
	"time"

	"chronosgen/internal/lab/idftest"
)

func TestExampleRunsUnderEveryVariant(t *testing.T) {
	project := idftest.NewProject(t)
	project.BuildEveryVariant(t, "esp32c3", nil, func(t *testing.T) {
		console := project.CheckJobs(t, 10*time.Second).Console()
		if !regexp.MustCompile(`app: battery +1[67] jobs, 0 overruns, 0 deadline misses`).MatchString(console) {
			t.Errorf("the monitor does not show the eighth second's jobs:\n%s", console)
		}
	})
}
