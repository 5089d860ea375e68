//go:build !unix

package atomicfile

import "os"

// Windows needs no lock, since it neither removes nor renames a file that is open.

func tryLock(*os.File) error { return nil }

func isLocked(string) bool { return false }

func renameAndClose(file *os.File, path string) error {
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
