package costs

import (
	"testing"
	"time"

	"chronosgen/internal/chip"
	"chronosgen/internal/lab/emulator"
	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

// canary is the end of a stack, which FreeRTOS checks at each task switch.
const canary = 32

// spillArea is the bytes below its stack pointer that an Xtensa function uses.
const spillArea = 16

func TestAnEmptyJobFitsTheMinStack(t *testing.T) {
	levels := []string{"DEBUG"} // whose frames are the largest
	if testenv.IsLong() {
		levels = append(levels, "PERF", "SIZE")
	}
	for _, on := range []idftest.Platform{idftest.S3, idftest.C3} {
		for _, level := range levels {
			t.Run(on.String()+"/"+level, func(t *testing.T) {
				project := on.NewProject(t, "CONFIG_COMPILER_OPTIMIZATION_"+level+"=y")
				project.OwnFiles = "testdata/stacks"
				for _, setup := range []idftest.Setup{{Variant: "direct", Tick: "on-demand"}, {Variant: "sorted", Tick: "on-demand"}} {
					settings := setup.For(on.Target)
					settings["tolerance"] = "50%"
					project.Generate(t, "testdata/stacks/tasks.csv", settings)
					project.Build(t)
					hardware, _ := chip.Find(on.Target)
					needed := deepestUse(t, project) + canary
					if t.Logf("%s: %d bytes", setup, needed); needed > hardware.MinStack {
						t.Errorf("that is more than the %d that a task is raised to", hardware.MinStack)
					}
				}
			})
		}
	}
}

// deepestUse follows the stack pointer. Wherever a task has interrupts on, the greediest one could come.
func deepestUse(t *testing.T, project *idftest.Project) int {
	m := project.Boot(t)
	stacks := project.Stacks(t, m)
	var deepest, deepestUnmasked, greediestInterrupt uint32
	var interruptedAt [2]uint32
	m.OnInterrupt = func(emulator.Interrupt) { interruptedAt[m.Core()] = m.StackPointer() }
	m.OnInterruptReturn = func() { interruptedAt[m.Core()] = 0 }
	m.ProbeYieldReturn(m.OnInterruptReturn)
	m.OnInstruction = func(uint32) {
		for _, stack := range stacks {
			top := stack.Bottom + stack.Bytes
			depth := top - m.StackPointer()
			if depth > stack.Bytes {
				continue
			}
			deepest = max(deepest, depth)
			if before := top - interruptedAt[m.Core()]; before <= depth {
				greediestInterrupt = max(greediestInterrupt, depth-before)
			} else if !m.MasksInterrupts() {
				deepestUnmasked = max(deepestUnmasked, depth)
			}
		}
	}
	idftest.Run(t, m, 500*time.Millisecond)
	if greediestInterrupt == 0 {
		t.Fatal("no task was interrupted")
	}
	return int(max(deepest, deepestUnmasked+greediestInterrupt)) + spillArea
}
