package solver

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// A fused multiply-add rounds once where other processors round twice, which would steer a search
// that is cut short to another result.
func TestNoMultiplyAddIsFusedOnARM(t *testing.T) {
	testenv.Long(t)
	cmd := exec.Command(testenv.Tool(t, "go"), "build", "-gcflags=-S", ".")
	cmd.Env = append(os.Environ(), "GOARCH=arm64")
	assembly, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(assembly), "FMULD") {
		t.Fatalf("no assembly: %v\n%.2000s", err, assembly)
	}
	for _, line := range regexp.MustCompile(`.*\bFN?M(ADD|SUB)[SD]\b.*`).FindAllString(string(assembly), -1) {
		t.Errorf("convert the product with float64(): %s", line)
	}
}
