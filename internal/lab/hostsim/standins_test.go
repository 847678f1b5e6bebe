package testenv

import (
	"path/filepath"
	"testing"
)

var idfHeaders = []string{
	"driver/gptimer.h", "esp_assert.h", "esp_attr.h", "esp_compiler.h", "esp_cpu.h", "esp_err.h", "esp_freertos_hooks.h",
	"esp_heap_caps.h", "esp_idf_version.h", "esp_intr_alloc.h", "esp_log.h", "esp_private/systimer.h", "esp_rom_sys.h",
	"esp_system.h", "esp_timer.h", "gptimer_priv.h", "hal/systimer_ll.h", "hal/timer_ll.h", "soc/soc_caps.h", "soc/timer_periph.h",
}

// StandInHeaders returns a folder in which ESP-IDF's headers, and any more, include one of the test's.
func StandInHeaders(t testing.TB, standIn string, more ...string) string {
	t.Helper()
	dir := t.TempDir()
	for _, header := range append(more, idfHeaders...) {
		Write(t, filepath.Join(dir, header), "#include \""+standIn+"\"\n")
	}
	return dir
}
