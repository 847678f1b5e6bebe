// Command chronosbench measures the overhead of chronosgen's variants in an emulator.
package main

import (
	"os"

	"chronosgen/internal/lab/bench/command"
)

func main() { os.Exit(command.Run(os.Args[1:], os.Stdout, os.Stderr)) }
