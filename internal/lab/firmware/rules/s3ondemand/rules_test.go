package s3ondemand

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithTheTickOnDemand(t *testing.T) {
	selftest.Prove(t, idftest.S3.NewProject(t), "on-demand")
}
