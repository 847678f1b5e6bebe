// Package chip describes the ESP32 chips that chronosgen generates for.
package chip

// A Chip is one ESP-IDF target.
type Chip struct {
	Name string
	// Timers is the number of general-purpose timers.
	Timers int
	Cores  int
	// TaskRAM is the static RAM, in bytes, that a minimal firmware leaves for stacks and TCBs.
	TaskRAM int
	// MHz is the CPU clock that ESP-IDF sets by default.
	MHz int
	// SystemTick says that the kernel's tick comes from the system timer.
	SystemTick bool
	// Xtensa says that the CPU is one, and not a RISC-V.
	Xtensa bool
	// LeastStack is the bytes that a task with an empty job needs. docs/task-files.md has the method.
	LeastStack int
}

// The sizes are those of dram0_0_seg in ESP-IDF 5.2's linker scripts, less what ESP-IDF itself puts
// there: its data, and on every chip but the esp32 also its IRAM code.
const (
	idfData        = 16 << 10
	idfDataAndCode = 64 << 10
)

// TaskOverhead is the bytes of a TCB and of what Chronos keeps for a task, rounded up.
const TaskOverhead = 432

var chips = []Chip{
	{"esp32", 4, 2, 180_736 - idfData, 160, false, true, 1024},
	{"esp32s2", 4, 1, 176_128 - idfDataAndCode, 160, false, true, 1024},
	{"esp32s3", 4, 2, 345_856 - idfDataAndCode, 160, true, true, 1280},
	{"esp32c2", 1, 1, 191_344 - idfDataAndCode, 120, true, false, 768},
	{"esp32c3", 2, 1, 321_296 - idfDataAndCode, 160, true, false, 768},
	{"esp32c6", 2, 1, 452_112 - idfDataAndCode, 160, true, false, 768},
	{"esp32h2", 2, 1, 258_000 - idfDataAndCode, 96, true, false, 768},
}

// Names lists every chip.
func Names() []string {
	names := make([]string, len(chips))
	for i, chip := range chips {
		names[i] = chip.Name
	}
	return names
}

// Find looks a chip up by its target name.
func Find(name string) (Chip, bool) {
	for _, chip := range chips {
		if chip.Name == name {
			return chip, true
		}
	}
	return Chip{}, false
}
