// Package safewrite changes several files together, so that a failure, a link or a second writer loses
// nothing.
package safewrite

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/robustio"
)

// A file's next content and its last wait beside it, where a rename never crosses file systems.
const (
	NewSuffix = ".chronosgen-new"
	OldSuffix = ".chronosgen-old"
)

// A File is what a path is to hold. Nil content removes it.
type File struct {
	Path    string
	Content []byte
	// Sync has the content reach the disk before the name does, so that no power cut leaves it empty.
	Sync bool
}

// A Transaction is steps to be taken in order. A process that is killed has taken the first few.
type Transaction []func(*undoLog) error

// An undoLog lists how to take back what has been done, oldest first.
type undoLog []func() error

// Run takes every step, or after an error takes them back. It leaves the Leftovers to the caller.
func (t Transaction) Run() error {
	var log undoLog
	for _, step := range t {
		if err := step(&log); err != nil {
			// Stopping at the first failure leaves only what a kill could have left.
			for _, undo := range slices.Backward(log) {
				if undoErr := undo(); undoErr != nil {
					return fmt.Errorf("%w\n%w\nsome files have changed; remove the cause, and generate again", err, undoErr)
				}
			}
			return fmt.Errorf("%w; nothing was changed", err)
		}
	}
	return nil
}

// Append adds to the end of a file, which need not exist.
func (t *Transaction) Append(path string, text []byte) {
	*t = append(*t, func(log *undoLog) error {
		info, err := os.Stat(path)
		if err != nil {
			return log.create(File{Path: path, Content: text})
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		*log = append(*log, func() error { return os.Truncate(path, info.Size()) })
		_, err = file.Write(text)
		return errors.Join(err, file.Close())
	})
}

// Replace writes every file in full, and only then puts them in place, in order. A file keeps its permissions,
// and one that is a link is written where that leads.
func (t *Transaction) Replace(files []File) {
	var renames Transaction
	for _, file := range files {
		path := file.Path
		if file.Content != nil {
			path = followLink(path)
		}
		old, err := os.Lstat(path)
		exists := err == nil
		if exists {
			renames = append(renames, func(log *undoLog) error { return log.rename(path, path+OldSuffix) })
		}
		if file.Content == nil {
			continue
		}
		file.Path = path + NewSuffix
		*t = append(*t, func(log *undoLog) error {
			_ = os.Remove(file.Path) // a killed process may have left it
			err := log.create(file)
			if err == nil && exists {
				_ = os.Chmod(file.Path, old.Mode().Perm()) // some file systems have no permissions
			}
			return err
		})
		renames = append(renames, func(log *undoLog) error { return log.rename(file.Path, path) })
	}
	*t = append(*t, renames...)
}

// Leftovers are the files that Replace has left beside a path.
func Leftovers(path string) []string {
	var found []string
	for _, path := range slices.Compact([]string{path, followLink(path)}) {
		found = append(found, path+NewSuffix, path+OldSuffix)
	}
	return slices.DeleteFunc(found, func(path string) bool { return !Exists(path) })
}

func (log *undoLog) rename(from, to string) error {
	// On Windows, a virus scanner or an editor may have the file open for a moment.
	err := robustio.Rename(from, to)
	if err == nil {
		*log = append(*log, func() error { return robustio.Rename(to, from) })
	}
	return err
}

func (log *undoLog) create(f File) error {
	if err := log.makeFolder(filepath.Dir(f.Path)); err != nil {
		return err
	}
	file, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	*log = append(*log, func() error { return os.Remove(f.Path) })
	if _, err = file.Write(f.Content); err == nil && f.Sync {
		_ = file.Sync() // not every file system can
	}
	return errors.Join(err, file.Close())
}

func (log *undoLog) makeFolder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path == filepath.Dir(path) {
		return err
	}
	if target, err := os.Readlink(path); err == nil {
		return fmt.Errorf("%s: is a link to %s, which does not exist; create that folder, or remove the link", path, target)
	}
	if err := log.makeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	err := os.Mkdir(path, 0o777)
	if errors.Is(err, fs.ErrExist) {
		return nil // another process was quicker
	}
	if err == nil {
		*log = append(*log, func() error { RemoveEmptyFolder(path); return nil })
	}
	return err
}
