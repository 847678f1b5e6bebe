package costs

import (
	"testing"

	"chronosgen/internal/chip"
	"chronosgen/internal/variant"
)

func TestEveryVariantHasCosts(t *testing.T) {
	for _, name := range chip.Names() {
		target, _ := chip.Find(name)
		for _, v := range variant.All {
			if costs := v.On(target.CPU); costs.Worst.Job == 0 || kernelCosts[target.CPU].tick == 0 || costs.Typical.Jobs == 0 && !v.UsesKernelTick() {
				t.Errorf("%s on the %s would be taken to cost nothing", v.Name, name)
			}
		}
	}
}
