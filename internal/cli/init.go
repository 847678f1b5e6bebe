package cli

import (
	"bytes"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"chronosgen/taskset"

	"github.com/spf13/cobra"
)

// schemaName is the name that the starter's first line gives to editors.
const schemaName = "chronos.schema.json"

//go:embed starter.yaml
var starterFile []byte

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "init [DIR]",
		Short:             "Write a chronos.yaml to start from, and its schema for editors",
		Args:              atMostOneArgument,
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE:              initFile,
	}
}

func initFile(cmd *cobra.Command, args []string) error {
	dir, next := ".", "chronosgen"
	if len(args) > 0 {
		dir, next = args[0], "cd "+shellWord(args[0])+" && chronosgen"
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	schemaFile := taskset.Schema()
	name, schema := filepath.Join(dir, defaultFile), filepath.Join(dir, schemaName)
	err := createWhole(name, starterFile)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: already exists; edit it, or name another folder", name)
	}
	if err != nil {
		return err
	}

	written := name
	switch err := createWhole(schema, schemaFile); {
	case err == nil:
		written += ", and " + schema + " for your editor"
	case !errors.Is(err, fs.ErrExist):
		return errors.Join(err, os.Remove(name)) // so that init can be run again
	default:
		if existing, _ := os.ReadFile(schema); !bytes.Equal(existing, schemaFile) {
			cmd.PrintErrf("%s: warning: kept as it is, though it differs from this chronosgen's; to get that, run `chronosgen init` in an empty folder\n", schema)
		}
	}
	return output(cmd, fmt.Sprintf("Wrote %s.\nNext: %s\n", written, next))
}

// createWhole makes a file appear complete or not at all, and returns fs.ErrExist if the name is taken.
func createWhole(name string, content []byte) error {
	if _, err := os.Lstat(name); err == nil {
		return fs.ErrExist
	}
	staged := name + "." + rand.Text()
	defer func() { _ = os.Remove(staged) }() // fails only where nothing is left to remove
	if err := os.WriteFile(staged, content, 0o666); err != nil {
		return fmt.Errorf("%s: cannot be written: %w", name, errors.Unwrap(err))
	}
	// Unlike a rename, a link spares a file that has appeared meanwhile. But FAT and some shared folders
	// have no links.
	if err := os.Link(staged, name); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return os.Rename(staged, name)
}
