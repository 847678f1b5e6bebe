package projects

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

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

// releases are the commits that users have generated projects with.
var releases = []string{"bf54c0f", "42b8f95"}

// checkOutRelease puts a release's task file and generated project in a folder.
func checkOutRelease(t *testing.T, release, dir string) {
	git := func(args ...string) ([]byte, error) {
		return exec.Command(testenv.Tool(t, "git"), append([]string{"-C", testenv.Root(t)}, args...)...).Output()
	}
	if isShallow, err := git("rev-parse", "--is-shallow-repository"); err != nil || string(isShallow) != "false\n" {
		if _, err := git("cat-file", "-e", release); err != nil {
			testenv.Skip(t, "this copy of the repository lacks its history, and so commit "+release)
		}
	}
	archive, err := git("archive", release, "chronos.yaml", "idf-project")
	if err != nil {
		t.Fatalf("git archive %s: %v", release, err)
	}
	for files := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		content, err := io.ReadAll(files)
		if err != nil {
			t.Fatal(err)
		}
		if header.Typeflag == tar.TypeReg {
			testenv.Write(t, dir+"/"+strings.TrimPrefix(header.Name, "idf-project/"), string(content))
		}
	}
}

func componentPaths(t *testing.T, project string) (paths []string) {
	err := fs.WalkDir(os.DirFS(project), "components/chronos", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestAReleasedProjectRegeneratesAndRuns(t *testing.T) {
	for _, release := range releases {
		t.Run(release, func(t *testing.T) { checkRelease(t, release) })
	}
}

func checkRelease(t *testing.T, release string) {
	project := &idftest.Project{Dir: t.TempDir(), Name: "firmware"}
	checkOutRelease(t, release, project.Dir)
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
	fresh := t.TempDir()
	if cli.Run([]string{project.Path("chronos.yaml"), "-o", fresh}, nil, io.Discard, io.Discard) != 0 {
		t.Fatal("the task file does not generate into an empty folder")
	}
	if diff := cmp.Diff(componentPaths(t, fresh), componentPaths(t, project.Dir)); diff != "" {
		t.Errorf("the component's files (-fresh +regenerated):\n%s", diff)
	}

	t.Run("on two cores", func(t *testing.T) {
		idftest.Require(t)
		var err error
		if project.Plan, err = idftest.NewPlan(t, project.Path("chronos.yaml"), nil); err != nil {
			t.Fatal(err)
		}
		project.Build(t)
		checkExample(t, project)
	})
}
