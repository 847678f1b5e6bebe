package manual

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

// A block of the tutorial is commands, what the last ones print, or the file that the line above names.
var block = regexp.MustCompile("(?s)(?:`([\\w./-]+)`:\n\n)?```(\\w+)\n(.*?)```")

func TestTheTutorial(t *testing.T) {
	shell, dir, bin := testenv.Tool(t, "sh"), t.TempDir(), t.TempDir()
	testenv.DependsOn(t, testenv.Root(t))
	t.Setenv("GOBIN", bin)
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	var printed []byte
	checked, hasBuilt, hasRunFirmware := 0, false, false
	// This also runs when the rest is skipped for want of ESP-IDF.
	defer func() {
		if checked < 2 {
			t.Errorf("only %d lines of output were compared", checked)
		}
	}()
	for _, match := range block.FindAllStringSubmatch(string(testenv.Read(t, testenv.Root(t, "docs", "tutorial.md"))), -1) {
		switch file, kind, text := match[1], match[2], match[3]; {
		case file != "":
			testenv.Write(t, filepath.Join(dir, file), text)
		case kind == "sh":
			if strings.Contains(text, "idf.py") {
				idftest.Require(t)
				hasBuilt = true
			}
			cmd := exec.Command(shell, "-ec", text)
			if cmd.Dir = dir; strings.HasPrefix(text, "go ") {
				cmd.Dir = testenv.Root(t)
			}
			var err error
			if printed, err = cmd.CombinedOutput(); err != nil {
				t.Fatalf("%s%v\n%s", text, err, printed[max(0, len(printed)-3000):])
			}
		default:
			for line := range strings.Lines(text) {
				if line = strings.TrimSpace(line); line == "" {
					continue
				}
				if checked, hasRunFirmware = checked+1, hasBuilt; !strings.Contains(string(printed), line) {
					t.Errorf("no %q in:\n%s", line, printed[max(0, len(printed)-3000):])
				}
			}
		}
	}
	if !hasRunFirmware {
		t.Error("the tutorial's firmware was not run, or its output not compared")
	}
}
