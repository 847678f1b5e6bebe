// Package wheel goes the way of a user who has Python and ESP-IDF, and no Go.
package wheel

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

func shell(dir, script string) (string, error) {
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func run(t *testing.T, dir, script, want string) {
	t.Helper()
	if out, err := shell(dir, script); err != nil || !regexp.MustCompile(want).MatchString(out) {
		t.Fatalf("%s: got %v, and want %q in:\n%s", script, err, want, out[max(0, len(out)-3000):])
	}
}

// install puts a clean environment's programs, and no other of that environment's, on PATH.
func install(t *testing.T) {
	python, dir := testenv.Python(t, "hatchling"), t.TempDir()
	testenv.DependsOn(t, testenv.Root(t))
	t.Setenv("PYTHON", python)
	t.Setenv("DIR", dir)
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -buildvcs=false") // As many build machines have it.
	run(t, testenv.Root(t), `"$PYTHON" -B -m hatchling build -t wheel -d "$DIR"`, `\.whl`)
	run(t, dir, `"$PYTHON" -m venv clean && clean/bin/pip install --no-index *.whl && mkdir bin && ln -s "$DIR"/clean/bin/chronos* bin`, "Successfully installed")
	t.Setenv("PATH", filepath.Join(dir, "bin")+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// commitPattern is empty where Go can record no commit: in a worktree, or in a copy with no history.
func commitPattern(t *testing.T) string {
	head, err := shell(testenv.Root(t), "test -d .git && git rev-parse HEAD")
	if err != nil {
		t.Log("SKIPPED the commit in --version: this copy is no clone")
		return ""
	}
	return ` \(commit ` + strings.TrimSpace(head)
}

func TestFromAWheelToRunningFirmware(t *testing.T) {
	install(t)
	dir := t.TempDir()
	run(t, dir, "chronosgen --version; chronosbench --version", `chronosgen version [\d.]+`+commitPattern(t)+`.*\nchronosbench version`)
	run(t, dir, "chronosgen init && chronosgen && chronosgen plan --check", "all hold")

	t.Run("with ESP-IDF", func(t *testing.T) {
		idftest.Require(t)
		const build = "idf.py -C idf-project build"
		edit := func(old, new string) {
			file := filepath.Join(dir, "chronos.yaml")
			testenv.Write(t, file, strings.ReplaceAll(string(testenv.Read(t, file)), old, new))
		}
		run(t, dir, build, "Project build complete")
		edit("\n", " # a comment\r\n")
		run(t, dir, build, "Project build complete")

		edit("period: 500ms", "period: 100ms")
		out, err := shell(dir, build)
		command := regexp.MustCompile(`(?s)has changed since.*?Run\s+(chronosgen .*?)\n`).FindStringSubmatch(out)
		if err == nil || command == nil {
			t.Fatalf("the build of a stale schedule: %v\n%s", err, out[max(0, len(out)-3000):])
		}
		run(t, t.TempDir(), command[1], "Changed")
		run(t, dir, build+" && chronosbench --run idf-project/build/firmware.elf --for 3s", `blink +2[01] jobs, 0 overruns`)
		run(t, dir, "rm chronos.yaml && "+build, "Project build complete")
	})
}
