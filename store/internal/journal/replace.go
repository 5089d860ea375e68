package journal

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	bolt "go.etcd.io/bbolt"

	"github.com/optsweep/optsweep/internal/atomicfile"
)

// copyBytes is about how much of a copy one transaction holds.
const copyBytes = 16 << 20

// build makes a whole bbolt file under a temporary name beside path, and then has install give it its place.
// A crash leaves path as it was, and at worst the temporary file, which the next opening removes.
func build(path string, fill func(*bolt.DB) error, install func(temp string) error) error {
	temp := atomicfile.TempName(path)
	defer os.Remove(temp)
	db, err := openBolt(temp, os.O_RDWR|os.O_CREATE|os.O_EXCL)
	if err != nil {
		return err
	}
	db.NoSync = true // nothing depends on the file until it is whole
	if err = fill(db); err == nil {
		err = db.Sync()
	}
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	defer atomicfile.SyncDir(filepath.Dir(path))
	return install(temp)
}

// create makes an empty journal, unless another process has just made one.
func create(path string) error {
	return build(path, func(db *bolt.DB) error { return db.Update(writeFormat) }, func(temp string) error {
		if err := os.Link(temp, path); err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
		return os.Rename(temp, path) // a file system without links
	})
}

// replace puts a new file in the place of the journal's, and closes the journal. It holds the old file's lock until
// then, so that no commit is lost in between.
func (j *Journal) replace(fill func(*bolt.DB) error) error {
	path, err := filepath.EvalSymlinks(j.path)
	if err == nil {
		atomicfile.RemoveLeftovers(path)
		err = build(path, fill, func(temp string) error {
			if runtime.GOOS == "windows" { // it renames nothing over an open file, ours or another's
				_ = j.Close()
			}
			return os.Rename(temp, path)
		})
	}
	return errors.Join(err, j.Close())
}

// Compact gives the file's free space back to the file system, and closes the journal.
func (j *Journal) Compact() error {
	return j.replace(func(db *bolt.DB) error {
		if err := bolt.Compact(db, j.db, copyBytes); err != nil {
			return err
		}
		return trim(db)
	})
}

// trim cuts off the room that bbolt has reserved past a file's last page. Nothing may be written afterwards.
func trim(db *bolt.DB) error {
	if runtime.GOOS == "windows" { // a mapped file cannot shrink there
		return nil
	}
	return db.View(func(tx *bolt.Tx) error { return os.Truncate(db.Path(), tx.Size()) })
}
