// Package freertospatch holds the only C that knows FreeRTOS's private state, and the CMake that
// applies it. It is for package gen, and its contents may change in any release.
package freertospatch

import "embed"

// FS is the files that a generated component has in its kernel folder.
//
//go:embed anchors.txt chronos_kernel.h chronos_kernel.inc chronos_port.h chronos_fast_path.h patch.cmake
var FS embed.FS

// OnDemandFS is what the on-demand kernel tick adds to them.
//
//go:embed on-demand
var OnDemandFS embed.FS
