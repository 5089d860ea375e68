//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"syscall"
)

func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

func isLocked(path string) bool {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return false
	}
	defer file.Close()
	return errors.Is(tryLock(file), syscall.EWOULDBLOCK)
}

// renameAndClose keeps the file's lock until it has left its temporary name.
func renameAndClose(file *os.File, path string) error {
	return errors.Join(os.Rename(file.Name(), path), file.Close())
}
