package features

import (
	"path/filepath"
	"testing"
	"time"

	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func build(t *testing.T, project *idftest.Project, application, tasks string, settings idftest.Settings) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "tasks.csv")
	testenv.Write(t, file, tasks)
	project.OwnFiles, settings["target"] = filepath.Join("testdata", application), project.Platform.Target
	project.Generate(t, file, settings)
	project.Build(t)
}

// boot gives each task's jobs a length.
func bootBusy(t *testing.T, project *idftest.Project, lengths ...time.Duration) *emulator.Machine {
	const loopsAMicrosecond = 80
	m := project.Boot(t)
	m.Probe(idftest.Address(t, m, "app_main"), func() {
		for i, length := range lengths {
			m.SetWord(idftest.Address(t, m, "loops")+uint32(4*i), uint32(length.Microseconds()*loopsAMicrosecond))
		}
	})
	return m
}
