package breaks

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
)

// The chips that have a CLIC lock and yield with the kernel's own functions, and none of them is emulated.
// So the emulated ones are made to do the same. That is no fault, and no test may notice.
func TestEveryRuleHoldsWithTheKernelsOwnLockAndYield(t *testing.T) {
	testenv.Long(t)
	for on, condition := range map[idftest.Platform]string{idftest.C3: "!SOC_INT_CLIC_SUPPORTED", idftest.S3: "CONFIG_IDF_TARGET_ARCH_XTENSA && !CHRONOS_IS_TRACED"} {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			edit := fault{file: port, old: condition, new: "0 && " + condition, test: "a_callback_runs_in_a_task"}
			edit.inject(t, project, "direct")
			project.Build(t)
			selftest.Run{Harsh: true}.CheckMixed(t, project)

			edit.test = "jobs_keep_to_the_grid"
			edit.inject(t, project, "direct")
			project.Build(t)
			selftest.Run{Harsh: true}.CheckAll(t, project)
		})
	}
}
