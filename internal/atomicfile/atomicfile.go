// Package atomicfile replaces files so that a reader, or a crash, sees the old content or the new and never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// Write gives path the content that fill writes. If anything fails, path stays as it was.
func Write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	RemoveLeftovers(path)
	temp := TempName(path)
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	_ = tryLock(file) // tells RemoveLeftovers that the file is in use
	buffer := bufio.NewWriter(file)
	if err := fill(buffer); err != nil {
		return errors.Join(err, file.Close())
	}
	if err := errors.Join(buffer.Flush(), file.Sync()); err != nil {
		return errors.Join(err, file.Close())
	}
	if err := renameAndClose(file, path); err != nil {
		return err
	}
	SyncDir(filepath.Dir(path))
	return nil
}

// TempName returns a hidden, unused name beside path.
func TempName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:8])
}

// tempName matches what TempName returns, and captures the name that it was given.
var tempName = regexp.MustCompile(`^\.(.+)\.[A-Z2-7]{8}$`)

// RemoveLeftovers removes the temporary files for path that a killed process has left. It spares those that are
// locked, as they are while they are being written.
func RemoveLeftovers(path string) {
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir) // what cannot be listed or removed does no harm
	for _, entry := range entries {
		match := tempName.FindStringSubmatch(entry.Name())
		if match == nil || match[1] != filepath.Base(path) || !entry.Type().IsRegular() {
			continue
		}
		if temp := filepath.Join(dir, entry.Name()); !isLocked(temp) {
			_ = os.Remove(temp)
		}
	}
}

// SyncDir makes a directory's entries durable, on the systems that allow it.
func SyncDir(dir string) {
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync()
		_ = d.Close()
	}
}
