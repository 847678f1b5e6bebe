package selftest

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// A Port is the firmware as a program for this computer: ESP-IDF's own kernel, as the project's CMake
// has patched it, on the two simulated cores of testdata/port.
type Port struct{ path string }

// PortableTests lists the tests that a Port has. The others need a chip.
func PortableTests(t testing.TB) []string { return Tests(t, "*.c") }

// NewPort compiles a project that has been generated from two-cores.yaml.
func NewPort(t testing.TB, project *idftest.Project) Port {
	t.Helper()
	if log, err := project.IDF("reconfigure"); err != nil {
		t.Fatalf("idf.py reconfigure: %v\n%s", err, log)
	}
	dir, timers := testenv.StandInHeaders(t, "idf.h"), testenv.Root(t, "testdata", "timers")
	port := testenv.Root(t, "internal", "lab", "selftest", "testdata", "port")
	freertos, component := filepath.Join(project.IDFPath(t), "components", "freertos"), project.Path("components", "chronos")

	flags := []string{"-std=gnu17", "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-DESP_PLATFORM", "-ffunction-sections"}
	for _, include := range []string{
		dir, port, port + "/freertos", timers,
		project.Path("build", "config"), project.Path("main"), component + "/include", component + "/kernel",
	} {
		flags = append(flags, "-I", include)
	}
	for _, include := range []string{
		"FreeRTOS-Kernel/include", "FreeRTOS-Kernel/include/freertos", "config/include", "config/include/freertos",
		"esp_additions", "esp_additions/include", "esp_additions/include/freertos",
	} {
		flags = append(flags, "-isystem", filepath.Join(freertos, include))
	}
	cc := func(args ...[]string) {
		cmd := exec.Command(testenv.Tool(t, "cc"), slices.Concat(flags, slices.Concat(args...))...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out[:min(len(out), 4000)])
		}
	}

	interleaved := []string{"-c", "-fsanitize-coverage=trace-pc", "-fsanitize=undefined", "-fno-sanitize-recover=all"}
	cc(interleaved, glob(t, component, "*.c"), glob(t, project.Path("main"), "*.c"))
	cc(interleaved, []string{"-D_ESP_FREERTOS_INTERNAL", "-Wno-sign-compare", "-Wno-type-limits", project.Path("build", "esp-idf", "chronos", "patched-kernel", "tasks.c")},
		glob(t, filepath.Join(freertos, "FreeRTOS-Kernel"), "list.c", "queue.c", "timers.c", "event_groups.c"))
	program := filepath.Join(dir, "firmware")
	link := []string{"-fsanitize=undefined", "-Wl,--gc-sections", "-o", program}
	if project.Plan.Set.Settings.OnDemandTick {
		link = append(link, "-Wl,--wrap=esp_intr_alloc")
	}
	cc(link, glob(t, port, "*.c"), glob(t, timers, "*.c"), glob(t, dir, "*.o"))
	return Port{program}
}

// Run runs one test, with the interleaving that the seed gives.
func (p Port) Run(t testing.TB, test string, seed int) Verdict {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, p.path, test, fmt.Sprint(seed)).CombinedOutput()
	console := fmt.Sprintf("%s(seed %d)\n", out, seed)
	if verdicts := verdictsIn(console); err == nil && len(verdicts) == 1 {
		return Verdict{verdicts[0].Test, verdicts[0].Outcome, console}
	}
	return Verdict{test, "FAIL", fmt.Sprintf("%s%v", console, err)}
}
