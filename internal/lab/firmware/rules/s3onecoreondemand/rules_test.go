package s3onecoreondemand

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithTheTickOnDemand(t *testing.T) {
	selftest.Prove(t, idftest.S3OneCore.NewProject(t), "on-demand")
}
