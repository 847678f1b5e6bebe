package projects

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/cli"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func edit(t *testing.T, file, pattern, replacement string) {
	text, expression := string(testenv.Read(t, file)), regexp.MustCompile(pattern)
	testenv.Write(t, file, expression.ReplaceAllString(text, replacement))
}

func TestExamplesTakeTheComponent(t *testing.T) {
	scout := idftest.NewProject(t)
	scout.Generate(t, testenv.Root(t, "chronos.yaml"), idftest.Settings{"target": "esp32c3"})
	if log, err := scout.IDF("reconfigure"); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	for _, example := range []struct{ folder, lastWords string }{
		{"get-started/hello_world", "Restarting in 7 seconds"},
		{"peripherals/timer_group/gptimer", "Delete timer"},
	} {
		t.Run(filepath.Base(example.folder), func(t *testing.T) {
			project := idftest.NewProject(t)
			if err := os.CopyFS(project.Dir, os.DirFS(filepath.Join(scout.IDFPath(t), "examples", example.folder))); err != nil {
				t.Fatal(err)
			}
			project.Name = filepath.Base(example.folder)
			adopt(t, project)
			project.Build(t)

			m, jobs := project.Boot(t), make([]int, len(project.Plan.Set.Tasks))
			project.WatchJobs(t, m, func(task int, _ int32) { jobs[task]++ }, func(int) {})
			for !strings.Contains(m.Console(), example.lastWords) && m.Now() < 20*time.Second {
				idftest.Run(t, m, m.Now()+100*time.Millisecond)
			}
			if !strings.Contains(m.Console(), example.lastWords) {
				t.Errorf("the example no longer does its own work:\n%s", m.Console())
			}
			for i, task := range project.Plan.Set.Tasks {
				if want := 1 + int((m.Now()-project.FirstRelease(m)).Microseconds())/int(task.Period); jobs[i] != want {
					t.Errorf("%s has %d jobs, want %d", task.Name, jobs[i], want)
				}
			}
		})
	}
}

func adopt(t *testing.T, project *idftest.Project) {
	var out strings.Builder
	if cli.Run([]string{"testdata/existing/tasks.csv", "--target", "esp32c3", "--component", "-o", project.Path("components", "chronos")}, nil, &out, &out) != 0 {
		t.Fatal(&out)
	}
	project.Plan, _ = idftest.NewPlan(t, "testdata/existing/tasks.csv", idftest.Settings{"target": "esp32c3"})

	sources, _ := filepath.Glob(project.Path("main", "*.c"))
	edit(t, sources[0], `void app_main\(void\)\s*\{`, "#include \"chronos.h\"\n$0 ESP_ERROR_CHECK(chronos_start());")
	testenv.Write(t, project.Path("main", "jobs.cpp"), string(testenv.Read(t, "testdata/existing/jobs.cpp")))
	edit(t, project.Path("main", "CMakeLists.txt"), `SRCS`, `$0 "jobs.cpp"`)
	edit(t, project.Path("main", "CMakeLists.txt"), `REQUIRES`, `$0 chronos`)
	testenv.Write(t, project.Path("sdkconfig.defaults"), "CONFIG_IDF_TARGET=\"esp32c3\"\n")
}
