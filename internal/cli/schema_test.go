package cli

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/lab/testenv"
)

var update = flag.Bool("update", false, "write the root's chronos.schema.json anew")

func TestTheRootsSchemaIsTheOneThatInitWrites(t *testing.T) {
	path, dir := testenv.Root(t, schemaName), t.TempDir()
	var printed strings.Builder
	if status := Run([]string{"init", dir}, nil, &printed, &printed); status != 0 {
		t.Fatalf("exit status %d: %s", status, &printed)
	}
	want := testenv.Read(t, filepath.Join(dir, schemaName))
	if *update {
		testenv.Write(t, path, string(want))
	}
	if diff := cmp.Diff(string(want), string(testenv.Read(t, path))); diff != "" {
		t.Errorf("run `go test ./internal/cli -update` (-want +got):\n%s", diff)
	}
}
