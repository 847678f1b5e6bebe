package hostsim

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"chronosgen/gen"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

// cc runs the C compiler on the component of a project, and on whatever the arguments add.
func cc(t *testing.T, project string, args ...string) {
	t.Helper()
	testenv.DependsOn(t, "testdata")
	component := filepath.Join(project, "components", "chronos")
	sources, _ := filepath.Glob(filepath.Join(component, "runtime", "*.c"))
	sources = append(sources, filepath.Join(component, "chronos_table.c"))
	cmake := string(testenv.Read(t, filepath.Join(component, "CMakeLists.txt")))
	flags := []string{
		"-D" + regexp.MustCompile(`CHRONOS_CONFIGURED_FOR=\w+`).FindString(cmake+"CHRONOS_CONFIGURED_FOR=0"),
		"-std=gnu17", "-Wall", "-Wextra", "-Werror",
		"-Itestdata", "-I" + standInHeaders(t), "-I" + component + "/include", "-I" + component + "/runtime", "-I" + component + "/kernel",
	}
	if out, err := exec.Command(testenv.Tool(t, "cc"), slices.Concat(flags, sources, args)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

type program struct {
	path string
	plan *gen.Plan
}

func compile(t *testing.T, variant, tasks string) program {
	t.Helper()
	set, err := taskset.Parse("tasks.csv", []byte(tasks), map[string]string{"variant": variant})
	if err != nil {
		t.Fatal(err)
	}
	plan, err := gen.NewPlan(set)
	if err != nil {
		t.Fatal(err)
	}
	project, err := gen.Render(plan)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := project.Write(dir); err != nil {
		t.Fatal(err)
	}
	binary := filepath.Join(dir, "simulation")
	cc(t, dir, "testdata/main.c", "testdata/kernel.c", "testdata/lists.c", "testdata/hardware_timers.c",
		"-g", "-pthread", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-o", binary)
	return program{binary, plan}
}

func TestGoldenProjectsCompileWithoutWarnings(t *testing.T) {
	for _, v := range variant.All {
		for _, project := range []string{idftest.WriteGolden(t, v), idftest.WriteGoldenCallbacks(t, v)} {
			// The golden task files pin a task to the second core. GCC finds unused functions only as it makes
			// code, and uninitialised variables only as it optimises.
			cc(t, project, "-O1", "-r", "-nostdlib", "-o", filepath.Join(project, "all.o"), "-DCONFIG_FREERTOS_UNICORE=0", filepath.Join(project, "main", "main.c"))
		}
	}
}

func TestABuildThatSkipsCMakeIsStopped(t *testing.T) {
	config := filepath.Join(idftest.WriteGolden(t, variant.Direct), "components", "chronos", "include", "chronos_config.h")
	for flag, want := range map[string]string{"-DARDUINO": "comes precompiled", "-DCHRONOS_CONFIGURED_FOR=1": "CMake has not run"} {
		if out, err := exec.Command(testenv.Tool(t, "cc"), "-E", flag, config).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%s: %v\n%s", flag, err, out)
		}
	}
}
