// Package example runs the README's example, and a project that an earlier release generated.
package example

import (
	"archive/tar"
	"bytes"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/cli"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func checkExample(t *testing.T, project *idftest.Project) {
	console := project.CheckJobs(t, 10*time.Second).Console()
	if !regexp.MustCompile(`app: battery +1[67] jobs, 0 overruns, 0 deadline misses`).MatchString(console) {
		t.Errorf("the monitor does not show the eighth second's jobs:\n%s", console)
	}
}

func TestExampleRunsUnderEveryVariant(t *testing.T) {
	for _, on := range []idftest.Platform{idftest.S3, idftest.S3OneCore, idftest.C3} {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			project.BuildEveryVariant(t, on.Target, nil, func(t *testing.T) { checkExample(t, project) })
		})
	}
}

// released is the commit of the first release.
const released = "bf54c0f"

// checkOutRelease puts that release's task file and generated project in a folder.
func checkOutRelease(t *testing.T, dir string) {
	archive, err := exec.Command(testenv.Tool(t, "git"), "-C", testenv.Root(t), "archive", released, "chronos.yaml", "idf-project").Output()
	if err != nil {
		testenv.Skip(t, "this copy of the repository lacks commit "+released)
	}
	for files := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := files.Next()
		if err != nil {
			return
		}
		if content, _ := io.ReadAll(files); header.Typeflag == tar.TypeReg {
			testenv.Write(t, dir+"/"+strings.TrimPrefix(header.Name, "idf-project/"), string(content))
		}
	}
}

func TestAReleasedProjectRegeneratesAndRuns(t *testing.T) {
	project := &idftest.Project{Dir: t.TempDir(), Name: "firmware"}
	checkOutRelease(t, project.Dir)
	ownCode := string(testenv.Read(t, project.Path("main", "main.c"))) + "/* The user's own line. */\n"
	testenv.Write(t, project.Path("main", "main.c"), ownCode)

	for _, command := range [][]string{{}, {"diff"}} {
		var out strings.Builder
		if cli.Run(append(command, project.Path("chronos.yaml"), "-o", project.Dir), nil, &out, &out) != 0 {
			t.Fatalf("chronosgen %v:\n%s", command, &out)
		}
	}
	if string(testenv.Read(t, project.Path("main", "main.c"))) != ownCode {
		t.Error("main.c has changed")
	}

	t.Run("on two cores", func(t *testing.T) {
		idftest.Require(t)
		project.Plan, _ = idftest.NewPlan(t, project.Path("chronos.yaml"), nil)
		project.Build(t)
		checkExample(t, project)
	})
}
