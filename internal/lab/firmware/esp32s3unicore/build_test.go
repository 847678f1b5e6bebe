package esp32s3unicore

import (
	"testing"

	"chronosgen/internal/lab/idftest"
)

func TestBuildsForOneCore(t *testing.T) {
	idftest.NewProject(t, "CONFIG_FREERTOS_UNICORE=y").BuildEveryVariant(t, "esp32s3", idftest.Settings{"tick_rate": "1000Hz"}, nil)
}
