package gen

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/testenv"
	"chronosgen/internal/safewrite"
)

func TestTheBuildNoticesAnEditAndNothingElse(t *testing.T) {
	python := testenv.Tool(t, "python3")
	utf16 := func(text string) string { return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00" }
	const yaml = "tasks:\n  - {name: 'motor #1', period: 5ms}\n  - {name: a#b, period: 7ms}\n"
	const csv = "name,period\n#1,5ms\n"
	const markdown = "Tasks\n\n| name | period |\n| - | - |\n| a | 5ms |\n"
	for name, c := range map[string]struct{ same, changed []string }{
		"my tasks; $1.yaml": {
			[]string{yaml, "# 5ms\n\n" + strings.ReplaceAll(yaml, "}\n", "}\t# it's \"so\" \xe9\r\n"), "\ufeff" + yaml, utf16(yaml)},
			[]string{strings.Replace(yaml, "5ms", "6ms", 1), strings.Replace(yaml, "7ms", "8ms", 1), ""},
		},
		"täsks.csv": {[]string{utf16(csv), csv + "\r\n", strings.ReplaceAll(csv, "\n", "\r")}, []string{strings.Replace(csv, "5ms", "6ms", 1)}},
		"design.md": {[]string{markdown, "More prose.\n" + markdown}, []string{strings.Replace(markdown, "5ms", "6ms", 1)}},
	} {
		// Either side may have read any of the forms.
		for _, original := range c.same[:2] {
			root := t.TempDir()
			dir, file := filepath.Join(root, "out", "firmware"), filepath.Join(root, name)
			project := render(t, name, []byte(c.same[0]), nil)
			project.Track(dir, file, []byte(original), "--variant const")
			write(t, project, dir)
			check := func() (string, error) {
				out, err := exec.Command(python, filepath.Join(dir, componentInProject, "check_task_file.py")).CombinedOutput()
				return string(out), err
			}
			for _, text := range c.changed {
				testenv.Write(t, file, text)
				if out, err := check(); err == nil || !strings.Contains(out, " --variant const -o ") || !strings.HasSuffix(out, "firmware\n") {
					t.Errorf("%s as %q: %v\n%s", name, text, err, out)
				}
			}
			for _, text := range c.same {
				testenv.Write(t, file, text)
				if out, err := check(); err != nil || out != "" {
					t.Errorf("%s as %q: %v\n%s", name, text, err, out)
				}
			}
			if err := os.Remove(file); err != nil {
				t.Fatal(err)
			}
			if out, err := check(); err != nil {
				t.Errorf("without %s: %v\n%s", name, err, out)
			}
		}
	}
}

const oneTask = "tasks: [{name: a, period: 5ms}] # a comment\n"

// configure stands in for ESP-IDF, of which the check needs only a library and a Python. It returns the build.
func configure(t *testing.T, component string) (build func() (string, error)) {
	cmake, dir := testenv.Tool(t, "cmake"), t.TempDir()
	testenv.Write(t, filepath.Join(dir, "CMakeLists.txt"), `cmake_minimum_required(VERSION 3.16)
project(check NONE)
macro(idf_build_get_property variable property)
    set(${variable} "${PYTHON}")
endmacro()
set(COMPONENT_LIB chronos)
add_custom_target(chronos ALL)
include("${COMPONENT}/check_task_file.cmake")
`)
	run := func(args ...string) (string, error) {
		out, err := exec.Command(cmake, args...).CombinedOutput()
		return string(out), err
	}
	if out, err := run("-G", "Ninja", "-DCMAKE_MAKE_PROGRAM="+testenv.Tool(t, "ninja"), "-S", dir, "-B", dir,
		"-DPYTHON="+testenv.Tool(t, "python3"), "-DCOMPONENT="+filepath.ToSlash(component)); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return func() (string, error) { return run("--build", dir) }
}

func TestTheBuildChecksATaskFileOfAnyName(t *testing.T) {
	for _, name := range []string{
		"a;b.yaml", "a[b/$<c>${d}|#.yaml", `"a\1?".yaml`, "two\nlines\r.yaml", "\xe9\u00e9.yaml", ".yaml", "tasks ", "a-NOTFOUND",
	} {
		root := t.TempDir()
		dir, file := filepath.Join(root, "firmware"), filepath.Join(root, name)
		if errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(oneTask), 0o666)) != nil {
			t.Logf("this file system has no name like %q", name)
			continue
		}
		project := render(t, "tasks.yaml", []byte(oneTask), nil)
		project.Track(dir, file, []byte(oneTask), "--stack='2048\n'")
		write(t, project, dir)
		build := configure(t, project.componentPath(dir, "."))
		if out, err := build(); err != nil {
			t.Errorf("%q, as it was: %v\n%s", name, err, out)
		}
		// A file that is restored from a copy may be older than the build.
		testenv.Write(t, file, strings.Replace(oneTask, "5ms", "6ms", 1))
		must(t, os.Chtimes(file, time.Unix(1e9, 0), time.Unix(1e9, 0)))
		if out, err := build(); err == nil || !strings.Contains(out, "has changed since") {
			t.Errorf("%q, edited: %v\n%s", name, err, out)
		}
	}
}

func TestTheBuildStopsUntilAKilledRunIsCompleted(t *testing.T) {
	dir, projects := t.TempDir(), unlikeProjects(t)
	write(t, projects[0], dir)
	build := configure(t, projects[0].componentPath(dir, "."))
	kill(t, projects[1], dir, 1)
	if out, err := build(); err == nil || !strings.Contains(out, "has not finished writing") {
		t.Errorf("%v\n%s", err, out)
	}
	write(t, projects[0], dir)
	if out, err := build(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestTheBuildsAdviceLeadsThroughLinks(t *testing.T) {
	root := safewrite.RealPath(t.TempDir())
	file, dir, component := filepath.Join(root, "deep/tasks.yaml"), filepath.Join(root, "firmware"), filepath.Join(root, "deep/er/component")
	must(t, os.MkdirAll(component, 0o777))
	link(t, component, filepath.Join(dir, componentInProject))
	link(t, filepath.Dir(component), filepath.Join(root, "shortcut"))
	t.Chdir(filepath.Join(root, "shortcut"))

	project := render(t, "tasks.yaml", []byte(oneTask), nil)
	project.Track(dir, "../tasks.yaml", []byte(oneTask), "")
	write(t, project, dir)
	testenv.Write(t, file, "")
	out, _ := exec.Command(testenv.Tool(t, "python3"), project.componentPath(dir, "check_task_file.py")).CombinedOutput()
	if want := "chronosgen " + file + " -o " + dir + "\n"; !strings.HasSuffix(string(out), want) {
		t.Errorf("got %q, want %q", out, want)
	}
}
