package safewrite

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestALockHasOneHolderThoughItsFileComesAndGoes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	var holders atomic.Int32
	var contenders sync.WaitGroup
	for range 16 {
		contenders.Add(1)
		go func() {
			defer contenders.Done()
			for range 200 {
				unlock, err := Lock(path, time.Minute)
				if err != nil {
					t.Error(err)
					return
				}
				if holders.Add(1) > 1 || !Exists(path) {
					t.Error("two hold the lock, or could")
				}
				holders.Add(-1)
				unlock()
			}
		}()
	}
	contenders.Wait()
}

func TestWaitingEndsAndUnlockingLeavesNothing(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, "new", "folder", "lock")
	unlock, err := Lock(path, 0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Lock(path, 20*time.Millisecond); err == nil || !strings.HasPrefix(err.Error(), filepath.Dir(path)+": another chronosgen is writing here") {
		t.Errorf("got %v", err)
	}
	unlock()
	if left, err := os.ReadDir(root); len(left) > 0 || err != nil {
		t.Errorf("%v is left: %v", left, err)
	}
}
