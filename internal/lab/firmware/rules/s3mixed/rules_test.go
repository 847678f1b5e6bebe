package s3mixed

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithCallbacksAndControl(t *testing.T) {
	selftest.ProveMixed(t, idftest.S3.NewProject(t))
}
