//go:build unix

package boltfile

import (
	"os"
	"syscall"
)

const canReplaceOpenFile = true

// release frees a file that bbolt gave up on. Closing is not enough: its
// mapping would keep the lock.
func release(file *os.File) {
	_, _ = syscall.Flock(int(file.Fd()), syscall.LOCK_UN), file.Close()
}
