package features

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/lab/idftest"
	"chronosgen/internal/lab/testenv"
)

const psramTasks = `name,period,priority,style,stack,psram
control,1ms,12,loop,,
upload,1s,3,loop,600000,true
draw,20ms,5,callback,,true
shared,20ms,8,callback,,true
store,20ms,8,callback,,false
`

// The emulator has no external RAM, so this firmware is not run.
func TestOnlyTheStacksThatAskAreInPSRAM(t *testing.T) {
	project, file := idftest.NewProject(t), filepath.Join(t.TempDir(), "tasks.csv")
	testenv.Write(t, file, psramTasks)
	settings := idftest.Settings{"target": "esp32s3", "kernel_tick": "on-demand"}
	project.Generate(t, file, settings)
	project.Build(t)

	linkMap := string(testenv.Read(t, project.Path("build", "firmware.map")))
	_, external, _ := strings.Cut(linkMap, "\n.ext_ram.bss")
	external, _, _ = strings.Cut(external, "_ext_ram_bss_end")
	var sizes []string
	for _, section := range regexp.MustCompile(`0x\w+ +(0x\w+) \S*lib(?:chronos|freertos)\.a`).FindAllStringSubmatch(external, -1) {
		sizes = append(sizes, section[1])
	}
	// Those are the stacks of upload, and of the worker that has draw alone.
	if slices.Sort(sizes); !slices.Equal(sizes, []string{"0x927c0", "0xc00"}) {
		t.Errorf("of Chronos and the kernel, PSRAM has %v:\n%s", sizes, external)
	}

	project.SetOptions("CONFIG_SPIRAM_ALLOW_BSS_SEG_EXTERNAL_MEMORY=n")
	project.Generate(t, file, settings)
	if log, err := project.IDF("build"); err == nil || !strings.Contains(log, "CONFIG_SPIRAM_ALLOW_BSS_SEG_EXTERNAL_MEMORY.") {
		t.Errorf("without that option: %v\n%s", err, log[max(0, len(log)-2000):])
	}
}
