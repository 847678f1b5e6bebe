package cli

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// ways are what a refusal may say to do, with the flags that do it. Those that keep the variant come first.
var ways = []struct{ says, flags string }{
	{`run: .* (--priorities \S+)`, "$1"},
	{"lower --stack or `stack` to (\\d+)", "--stack $1"},
	{`--tolerance 1%`, "--tolerance 1%"},
	{`--variant (const|auto)`, "--variant $1"},
}

func TestEveryRealSetGeneratesForTwoTimersByFollowingTheErrors(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "tasksets"), "*.csv"))
	for _, file := range files {
		for _, variant := range []string{"auto", "const", "harmonic", "stock"} {
			args := []string{file, "--target", "esp32c3", "--variant", variant, "-o", t.TempDir()}
			for tries := 0; ; tries++ {
				var out strings.Builder
				if Run(args, nil, &out, &out) == 0 {
					break
				}
				flags := wayOut(out.String())
				if args = append(args, flags...); flags == nil || tries == len(ways) {
					t.Fatalf("%v leads nowhere:\n%s", args, &out)
				}
			}
		}
	}
}

func wayOut(message string) []string {
	for _, way := range ways {
		says := regexp.MustCompile(way.says)
		if found := says.FindString(message); found != "" {
			return strings.Fields(says.ReplaceAllString(found, way.flags))
		}
	}
	return nil
}
