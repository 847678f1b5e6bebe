// Package manual checks that the manual still points at things that exist.
package manual

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
)

func matches(pattern, text string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func anchors(page string) []string {
	var all []string
	for _, heading := range matches(`(?m)^#+ (.*)`, page) {
		all = append(all, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages := []string{testenv.Root(t, "README.md"), testenv.Root(t, "selftest", "README.md")}
	err := filepath.WalkDir(testenv.Root(t, "docs"), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".md") {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range pages {
		for _, link := range matches(`\]\(([^):]+)\)`, string(testenv.Read(t, page))) {
			file, anchor, _ := strings.Cut(link, "#")
			target := filepath.Join(filepath.Dir(page), file)
			if file == "" {
				target = page
			}
			if content, err := os.ReadFile(target); err != nil || anchor != "" && !slices.Contains(anchors(string(content)), anchor) {
				t.Errorf("%s: %s leads nowhere", filepath.Base(page), link)
			}
		}
	}
}

func goTests(t *testing.T) []string {
	var names []string
	err := filepath.WalkDir(testenv.Root(t, "internal"), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, "_test.go") {
			names = append(names, matches(`(?m)^func (Test\w+)`, string(testenv.Read(t, path)))...)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestEveryPromiseHasTestsAndEveryTestAPromise(t *testing.T) {
	const fewestPromises = 23
	page := string(testenv.Read(t, testenv.Root(t, "selftest", "README.md")))
	promises := max(fewestPromises, len(matches(`(?m)^\| (\d+) \|`, page)))
	firmwareTests := selftest.AllTests(t)
	known := append(goTests(t), firmwareTests...)
	var promised []string
	for promise := 1; promise <= promises; promise++ {
		row := matches(`(?m)^\| `+strconv.Itoa(promise)+` \|.*\|(.*)\|`, page)
		named := matches("`(\\w+)`", strings.Join(row, ""))
		if promised = append(promised, named...); len(named) == 0 {
			t.Errorf("promise %d has no test", promise)
		}
		for _, test := range named {
			if !slices.Contains(known, test) {
				t.Errorf("promise %d names %s, which is no test", promise, test)
			}
		}
	}
	for _, test := range firmwareTests {
		if !slices.Contains(promised, test) {
			t.Errorf("the manual does not say what %s shows", test)
		}
	}
}
