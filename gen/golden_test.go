package gen

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/lab/testenv"
	"chronosgen/taskset"
)

var update = flag.Bool("update", false, "write golden/ and idf-project/ anew")

var variants = []string{"sorted", "const", "harmonic", "direct", "stock"}

func planOf(t testing.TB, name string, data []byte, overrides map[string]string) *Plan {
	t.Helper()
	set, err := taskset.Parse(name, data, overrides)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := NewPlan(set)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func render(t testing.TB, name string, data []byte, overrides map[string]string) *Project {
	t.Helper()
	project, err := Render(planOf(t, name, data, overrides))
	if err != nil {
		t.Fatal(err)
	}
	return project
}

func renderFile(t testing.TB, name string, overrides map[string]string) *Project {
	t.Helper()
	return render(t, name, testenv.Read(t, testenv.Root(t, name)), overrides)
}

func write(t testing.TB, project *Project, dir string) {
	t.Helper()
	if _, err := project.Write(dir); err != nil {
		t.Fatal(err)
	}
}

func readTree(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = string(testenv.Read(t, filepath.Join(dir, name)))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestGolden(t *testing.T) {
	for _, variant := range variants {
		t.Run(variant, func(t *testing.T) {
			settings := map[string]string{"variant": variant}
			if variant == "direct" {
				settings["kernel_tick"] = "on-demand"
			}
			project := renderFile(t, "testdata/golden.yaml", settings)
			golden, dir := testenv.Root(t, "golden", variant), t.TempDir()
			if *update {
				if err := os.RemoveAll(golden); err != nil {
					t.Fatal(err)
				}
				write(t, project, golden)
			}
			write(t, project, dir)
			if diff := cmp.Diff(readTree(t, golden), readTree(t, dir)); diff != "" {
				t.Errorf("run `go test ./gen -update` if this is meant (-golden +got):\n%s", diff)
			}
		})
	}
}

func TestExampleProjectIsCurrent(t *testing.T) {
	project, dir := renderFile(t, "chronos.yaml", nil), testenv.Root(t, "idf-project")
	for name, want := range project.starter {
		// Generating leaves these alone, but the example's are meant to be the starter's.
		if *update {
			testenv.Write(t, filepath.Join(dir, name), string(want))
		}
		if diff := cmp.Diff(string(want), string(testenv.Read(t, filepath.Join(dir, name)))); diff != "" {
			t.Errorf("%s: run `go test ./gen -update` (-want +got):\n%s", name, diff)
		}
	}
	if *update {
		if _, err := project.ForceWrite(dir); err != nil {
			t.Fatal(err)
		}
	}
	if diff, err := project.Diff(dir); diff != "" || err != nil {
		t.Errorf("run `go test ./gen -update`: %v\n%s", err, diff)
	}
}
