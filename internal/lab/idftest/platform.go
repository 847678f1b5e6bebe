package idftest

import (
	"fmt"
	"testing"

	"chronosgen/internal/chip"
	"chronosgen/internal/lab/qemu"
)

// A Platform is a chip, and how many of its cores the firmware uses.
type Platform struct {
	Target string
	Cores  int
}

// These are the ones that the emulator runs.
var (
	C3        = Platform{"esp32c3", 1}
	S3OneCore = Platform{"esp32s3", 1}
	S3        = Platform{"esp32s3", 2}
)

// Emulated lists them.
var Emulated = []Platform{C3, S3OneCore, S3}

// ESP32 runs in QEMU alone.
var ESP32 = Platform{"esp32", 2}

// String has no comma, since it ends up in a path that the linker is given through -Wl.
func (p Platform) String() string { return fmt.Sprintf("%s-%d", p.Target, p.Cores) }

// Options are the lines of sdkconfig that the platform needs.
func (p Platform) Options() []string {
	if hardware, _ := chip.Find(p.Target); p.Cores < hardware.Cores {
		return []string{"CONFIG_FREERTOS_UNICORE=y"}
	}
	return nil
}

// NewProject starts an empty project for the platform, with any more lines of sdkconfig.
func (p Platform) NewProject(t testing.TB, options ...string) *Project {
	t.Helper()
	project := NewProject(t, append(p.Options(), options...)...)
	project.Platform = p
	return project
}

// OnEach runs a test on each platform, side by side.
func OnEach(t *testing.T, platforms []Platform, test func(t *testing.T, on Platform)) {
	for _, on := range platforms {
		t.Run(on.String(), func(t *testing.T) {
			t.Parallel()
			test(t, on)
		})
	}
}

// OnEachInQEMU does that for the platforms that QEMU judges.
func OnEachInQEMU(t *testing.T, test func(t *testing.T, on Platform)) {
	OnEach(t, []Platform{C3, ESP32}, func(t *testing.T, on Platform) {
		qemu.Require(t, on.Target)
		test(t, on)
	})
}
