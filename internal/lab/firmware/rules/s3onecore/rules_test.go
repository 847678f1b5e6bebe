package s3onecore

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
)

func TestEveryRuleHoldsWithThePeriodicTick(t *testing.T) {
	selftest.Prove(t, idftest.S3OneCore.NewProject(t), "periodic")
}
