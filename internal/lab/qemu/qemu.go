// Package qemu boots built firmware in the Espressif QEMU on PATH, from the chip's ROM and the real bootloader.
package qemu

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"chronosgen/internal/lab/testenv"
)

type machine struct {
	program string
	// eFuses give the chip a revision that ESP-IDF accepts. The bits are those of ESP-IDF's esp_efuse_table.csv.
	eFuseBytes int
	eFuseBits  []int
	options    []string
}

// With -icount, two cores take turns, and a turn lasts until QEMU's next timer: a task can wait half a millisecond for
// a lock whose holder stands still. A network filter on an empty hub is a timer that does nothing else, here every 30 µs.
var shortTurns = []string{"-netdev", "hubport,id=hub,hubid=0", "-object", "filter-buffer,id=turns,netdev=hub,interval=30"}

var machines = map[string]machine{
	"esp32":   {"qemu-system-xtensa", 124, []int{111, 180}, shortTurns},
	"esp32c3": {"qemu-system-riscv32", 1024, []int{6*32 + 114, 6*32 + 115}, nil},
}

// Require skips a test if no QEMU on PATH has the chip, or fails it if CHRONOS_REQUIRE_QEMU is 1.
func Require(t testing.TB, target string) {
	t.Helper()
	program := machines[target].program
	// Debian's QEMU has the same programs, and none of these machines.
	list, err := exec.Command(program, "-M", "help").Output()
	if err == nil && regexp.MustCompile(`(?m)^`+target+` `).Match(list) {
		return
	}
	lack := "no " + program + " on PATH has the " + target + "; Espressif's does"
	if os.Getenv("CHRONOS_REQUIRE_QEMU") == "1" {
		t.Fatal("CHRONOS_REQUIRE_QEMU=1, but " + lack)
	}
	testenv.Skip(t, lack)
}

// Firmware that prints nothing for this long, by the host's clock, has hung.
const patience = 10 * time.Minute

// Run boots the firmware of a build folder, and returns its console up to the first line for which isLast holds.
func Run(t testing.TB, target, build string, isLast func(line string) bool) string {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	cmd := exec.CommandContext(ctx, machines[target].program, arguments(t, target, build)...)
	var complaints, console strings.Builder
	cmd.Stderr = &complaints
	// The end of its input would close the serial port.
	_, err := cmd.StdinPipe()
	must(t, err)
	output, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())

	watchdog, isDone := time.AfterFunc(patience, stop), false
	defer watchdog.Stop()
	for lines := bufio.NewScanner(output); !isDone && lines.Scan(); watchdog.Reset(patience) {
		console.WriteString(lines.Text() + "\n")
		isDone = isLast(lines.Text())
	}
	stop()
	if err := cmd.Wait(); !isDone {
		t.Fatalf("the firmware did not get to its end (%v)\n%s\n%s", err, &complaints, console.String()[max(0, console.Len()-3000):])
	}
	return console.String()
}

func arguments(t testing.TB, target, build string) []string {
	drive := func(name string, image []byte, options string) string {
		path := filepath.Join(t.TempDir(), name)
		must(t, os.WriteFile(path, image, 0o666))
		return "file=" + strings.ReplaceAll(path, ",", ",,") + ",format=raw," + options
	}
	return append([]string{
		"-M", target, "-display", "none", "-serial", "stdio", "-monitor", "none", "-nic", "none",
		"-drive", drive("flash", flashImage(t, build), "if=mtd"),
		"-drive", drive("efuses", machines[target].eFuses(), "if=none,id=efuse"),
		"-global", "driver=nvram." + target + ".efuse,property=drive,value=efuse",
		// An instruction takes 8 ns however busy the host is, and idle time takes none of the host's.
		"-icount", "shift=3,sleep=off",
	}, machines[target].options...)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
