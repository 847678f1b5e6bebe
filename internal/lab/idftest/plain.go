package idftest

import (
	"os"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
)

const plainCMakeLists = `cmake_minimum_required(VERSION 3.16)
set(COMPONENTS main)
include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(firmware)
`

// BuildPlain builds a folder's main and sdkconfig.defaults without Chronos, so that the kernel and every
// other setting are ESP-IDF's own.
func (p *Project) BuildPlain(t testing.TB, dir string) {
	t.Helper()
	must(t, os.CopyFS(p.Dir, os.DirFS(dir)))
	testenv.Write(t, p.Path("CMakeLists.txt"), plainCMakeLists)
	defaults := p.Path("sdkconfig.defaults")
	testenv.Write(t, defaults, string(testenv.Read(t, defaults))+strings.Join(p.options, "\n")+"\n")
	if log, err := p.IDF("-DIDF_TARGET="+p.Platform.Target, "build"); err != nil {
		t.Fatalf("idf.py build: %v\n%s", err, log[max(0, len(log)-6000):])
	}
}
