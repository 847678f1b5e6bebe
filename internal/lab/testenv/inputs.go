package testenv

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// DependsOn makes `go test` run a test again when a file below a folder changes. It would otherwise keep
// the cached result, since it does not see what another program reads.
func DependsOn(t testing.TB, dir string) {
	t.Helper()
	// The cache has the size and the time of each file in a folder that the test has listed.
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != dir && strings.HasPrefix(entry.Name(), ".") {
			return filepath.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
