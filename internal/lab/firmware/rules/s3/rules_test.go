package s3

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithThePeriodicTick(t *testing.T) {
	selftest.Prove(t, idftest.S3.NewProject(t), "periodic")
}
