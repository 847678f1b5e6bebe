package safewrite

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/gofrs/flock"
	"github.com/rogpeppe/go-internal/robustio"
)

// Lock waits until no other process holds the lock at a path, or its patience ends. The system frees the lock of a
// process that dies. Unlocking removes the file, and the folders that were made for it if they are still empty.
func Lock(path string, patience time.Duration) (unlock func(), err error) {
	var made undoLog
	removeFolders := func() {
		for _, remove := range slices.Backward(made) {
			_ = remove() // it reports no error
		}
	}
	lock := flock.New(path, flock.SetPermissions(0o666))
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		if err = made.makeFolder(filepath.Dir(path)); err == nil {
			err = tryLock(lock)
		}
		if err == nil {
			return func() { release(lock); removeFolders() }, nil
		}
		if !mayPass(err) || time.Now().After(deadline) {
			removeFolders()
			if errors.Is(err, errHeld) {
				err = fmt.Errorf("%s: %w; let that end, and generate again", filepath.Dir(path), err)
			}
			return nil, fmt.Errorf("%w; nothing was changed", err)
		}
	}
}

var errHeld = errors.New("another chronosgen is writing here")

// mayPass is true of what another process causes as it unlocks. Windows refuses to open a file that is being removed.
func mayPass(err error) bool {
	return errors.Is(err, errHeld) || errors.Is(err, fs.ErrNotExist) || robustio.IsEphemeralError(err)
}

func tryLock(lock *flock.Flock) error {
	switch locked, err := lock.TryLock(); {
	case errors.As(err, new(*fs.PathError)):
		return err
	case err != nil:
		return nil // the file opened, so this is a network or shared folder with no locks, which is no reason to refuse
	case !locked:
		return errHeld
	}
	// The last holder may have removed the file since it was opened here, and a third process made another.
	held, _ := lock.Stat()
	if current, err := os.Stat(lock.Path()); err != nil || !os.SameFile(held, current) {
		_ = lock.Unlock()
		return errHeld
	}
	return nil
}

// release removes the file while nobody else can hold it. On Windows that is once it is closed, since a file
// that any process has open cannot be removed there.
func release(lock *flock.Flock) {
	err := os.Remove(lock.Path())
	_ = lock.Unlock()
	if err != nil && runtime.GOOS == "windows" {
		_ = os.Remove(lock.Path())
	}
}
