package features

import (
	"strings"
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/qemu"
)

// The esp32's timers count the APB clock.
func TestFrequencyScalingLeavesTheESP32sAPBClockAlone(t *testing.T) {
	qemu.Require(t, "esp32")
	project := idftest.ESP32.NewProject(t, "CONFIG_PM_ENABLE=y")
	project.OwnFiles = "testdata/scaling"
	for lightSleep, want := range map[string][]string{
		"false": {"40 to 160 gives 40 to 160", "80 to 240 gives 80 to 240", "40 to 40 gives 40 to 80"},
		"true":  {"40 to 160 gives 80 to 160", "80 to 240 gives 240 to 240", "40 to 40 gives 80 to 80"},
	} {
		t.Run("light_sleep="+lightSleep, func(t *testing.T) {
			project.Generate(t, "testdata/scaling/tasks.csv", idftest.Settings{"target": "esp32", "light_sleep": lightSleep})
			project.Build(t)
			console := qemu.Run(t, "esp32", project.Path("build"), func(line string) bool {
				return strings.Contains(line, "the end") || strings.Contains(line, "Rebooting")
			})
			for _, line := range []string{
				"running: " + want[0] + ", APB 80", "running: " + want[1] + ", APB 80", "running: " + want[2] + ", APB 80",
				"stopped: 40 to 240 gives 40 to 240, APB 40",
			} {
				if !strings.Contains(console, line) {
					t.Errorf("want %q in:\n%s", line, console[max(0, len(console)-1500):])
				}
			}
		})
	}
}
