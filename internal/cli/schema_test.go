package cli

import (
	"flag"
	"testing"

	"github.com/google/go-cmp/cmp"

	"chronosgen/internal/lab/testenv"
)

var update = flag.Bool("update", false, "write the root's chronos.schema.json anew")

func TestTheRootsSchemaIsCurrent(t *testing.T) {
	path := testenv.Root(t, schemaName)
	want, err := renderSchema()
	if err != nil {
		t.Fatal(err)
	}
	if *update {
		testenv.Write(t, path, string(want))
	}
	if diff := cmp.Diff(string(want), string(testenv.Read(t, path))); diff != "" {
		t.Errorf("run `go test ./internal/cli -update` (-want +got):\n%s", diff)
	}
}
