package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/optsweep/optsweep/internal/atomicfile"
)

const (
	// lockWait outlasts the exit of a process that has just been killed.
	lockWait = 500 * time.Millisecond
	// privateMode keeps other accounts from the users' problems and data.
	privateMode = 0o600
)

func newJournal(db *bolt.DB, path string) *Journal {
	return &Journal{db: db, path: path, format: formatVersion, resultUses: useCounts{}, blobUses: map[hash]int{}}
}

// Open opens a journal for writing, and makes or migrates it if need be. It first reads and checks the whole file
// without write access.
func Open(path string) (*Journal, error) {
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = create(path)
	}
	if err != nil {
		return nil, err
	}
	j, err := OpenReadOnly(path)
	if err != nil {
		return nil, err
	}
	if err := j.check(); err != nil {
		return nil, errors.Join(err, j.Close())
	}
	if err := j.reopenForWriting(); err != nil {
		return nil, err
	}
	if j.format < formatVersion {
		if err := j.migrate(); err != nil {
			return nil, fmt.Errorf("%w (found while copying it to format %d)", err, formatVersion)
		}
		return Open(path)
	}
	atomicfile.RemoveLeftovers(path)
	_ = os.Chmod(path, privateMode) // only the owner may, and some file systems have no modes
	return j, nil
}

// reopenForWriting trades a shared lock for an exclusive one. The file is free in between, so it may have changed.
func (j *Journal) reopenForWriting() error {
	before, err := os.Stat(j.path)
	commit := lastCommit(j.db)
	if err := errors.Join(err, j.Close()); err != nil {
		return err
	}
	if j.db, err = openBolt(j.path, os.O_RDWR); err != nil {
		return err
	}
	if !isAt(j.path, before) || lastCommit(j.db) != commit {
		return errors.Join(ErrInUse, j.Close())
	}
	return nil
}

func lastCommit(db *bolt.DB) (commit int) {
	_ = db.View(func(tx *bolt.Tx) error { // the database is open
		commit = tx.ID()
		return nil
	})
	return commit
}

// isAt reports whether path still names the file.
func isAt(path string, file fs.FileInfo) bool {
	now, err := os.Stat(path)
	return err == nil && os.SameFile(now, file)
}

// OpenReadOnly opens a journal whose pages are sound and whose format is known. Each record is checked when it is read.
func OpenReadOnly(path string) (*Journal, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		return nil, fmt.Errorf("%w: the file is empty", ErrDamaged)
	}
	db, err := openBolt(path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	j := newJournal(db, path)
	if err := j.checkFile(file); err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

func (j *Journal) checkFile(file *os.File) error {
	info, err := file.Stat() // only now that the file is locked
	if err != nil {
		return err
	}
	if !isAt(j.path, info) { // it was migrated or compacted while we waited
		return ErrInUse
	}
	if err := checkPages(file, info.Size(), j.db.Info().PageSize); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return j.view(func(tx *bolt.Tx) (err error) {
		j.format, err = readFormat(tx)
		return err
	})
}

// openBolt opens and locks a file, with the flags of os.OpenFile.
func openBolt(path string, flags int) (*bolt.DB, error) {
	db, err := bolt.Open(path, privateMode, &bolt.Options{
		Timeout: lockWait, ReadOnly: flags == os.O_RDONLY, FreelistType: bolt.FreelistMapType,
		OpenFile: func(name string, _ int, mode fs.FileMode) (*os.File, error) { return os.OpenFile(name, flags, mode) },
	})
	return db, openingError(filepath.Dir(path), err)
}

func openingError(dir string, err error) error {
	errno, isSystem := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return ErrInUse
	case !isSystem:
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	case errno == syscall.ENOLCK, errors.Is(errno, errors.ErrUnsupported):
		return fmt.Errorf("the file system of %s cannot lock files (flock: %w), and the store needs that: "+
			"use a directory on a local disk, or have the file system mounted with locks (on Lustre, -o flock)", dir, errno)
	}
	return err
}
