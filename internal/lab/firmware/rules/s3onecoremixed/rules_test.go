package s3onecoremixed

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
)

func TestEveryRuleHoldsWithCallbacksAndControl(t *testing.T) {
	testenv.Long(t)
	selftest.ProveMixed(t, idftest.S3OneCore.NewProject(t))
}
