package breaks

import (
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/selftest"
	"chronosgen/internal/lab/testenv"
)

// ownPorts has the condition that gives each emulated chip its own lock and yield.
var ownPorts = map[idftest.Platform]string{idftest.C3: "!SOC_INT_CLIC_SUPPORTED", idftest.S3: "CONFIG_IDF_TARGET_ARCH_XTENSA && !CHRONOS_IS_TRACED"}

// generatePortable writes the firmware that has a test, and that builds only with the kernel's own lock and yield.
func generatePortable(t *testing.T, project *idftest.Project, test string) {
	const fallback = "/* Any other port gets the kernel's own functions. */"
	condition := ownPorts[project.Platform]
	fault{file: port, old: condition, new: "0 && " + condition, test: test}.inject(t, project, "direct")
	path, text := fault{file: port, old: fallback, new: "#define TAKES_THE_FALLBACK"}.broken(t, project.Dir)
	testenv.Write(t, path, text+"#ifndef TAKES_THE_FALLBACK\n#error \"the chip still has its own lock and yield\"\n#endif\n")
}

func TestThePortableEditStillFitsTheCode(t *testing.T) {
	for on := range ownPorts {
		generatePortable(t, &idftest.Project{Dir: t.TempDir(), Platform: on}, "jobs_keep_to_the_grid")
	}
}

// The chips that have a CLIC lock and yield with the kernel's own functions, and none of them is emulated.
// So the emulated ones are made to do the same. That is no fault, and no test may notice.
func TestEveryRuleHoldsWithTheKernelsOwnLockAndYield(t *testing.T) {
	testenv.Long(t)
	for on := range ownPorts {
		t.Run(on.String(), func(t *testing.T) {
			project := on.NewProject(t)
			generatePortable(t, project, "a_callback_runs_in_a_task")
			project.Build(t)
			selftest.Run{Harsh: true}.CheckAll(t, project)

			generatePortable(t, project, "jobs_keep_to_the_grid")
			project.Build(t)
			selftest.Run{Harsh: true}.CheckAll(t, project)
		})
	}
}
