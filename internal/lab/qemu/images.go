package qemu

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"chronosgen/internal/lab/testenv"
)

// flashImage is an erased flash chip after `idf.py flash`.
func flashImage(t testing.TB, build string) []byte {
	var flasher struct {
		Settings struct {
			Size string `json:"flash_size"`
		} `json:"flash_settings"`
		Files map[string]string `json:"flash_files"`
	}
	must(t, json.Unmarshal(testenv.Read(t, filepath.Join(build, "flasher_args.json")), &flasher))
	var megabytes int
	_, err := fmt.Sscanf(flasher.Settings.Size, "%dMB", &megabytes)
	must(t, err)
	image := bytes.Repeat([]byte{0xff}, megabytes<<20)
	for offset, file := range flasher.Files {
		at, err := strconv.ParseUint(offset, 0, 32)
		must(t, err)
		copy(image[at:], testenv.Read(t, filepath.Join(build, file)))
	}
	return image
}

func (m machine) eFuses() []byte {
	image := make([]byte, m.eFuseBytes)
	for _, bit := range m.eFuseBits {
		image[bit/8] |= 1 << (bit % 8)
	}
	return image
}
