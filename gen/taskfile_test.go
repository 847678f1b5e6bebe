package gen

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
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
