package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/optsweep/optsweep/internal/atomicfile"
)

// The reasons why a store is refused. In each case the file is left as it was.
var (
	ErrInUse   = errors.New("in use by another coordinator")
	ErrDamaged = errors.New("damaged")
	ErrNewer   = errors.New("written by a newer release of optsweep")
)

// lockWait outlasts the exit of a process that has just been killed.
const lockWait = 500 * time.Millisecond

// Open opens the store in dir, making both if need be. It first reads and checks the whole file without
// write access.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, FileName)
	s, err := open(path)
	return s, explain(path, err)
}

// OpenReadOnly opens the store in dir for reading alone, which several processes may do at once, though not while
// a coordinator has it. It checks each record only when that is read. If there is no store, the error is
// fs.ErrNotExist.
func OpenReadOnly(dir string) (*Store, error) {
	path := filepath.Join(dir, FileName)
	s := newStore()
	var err error
	if s.db, err = openChecked(path); err != nil {
		return nil, explain(path, err)
	}
	if err := s.db.View(s.loadSweeps); err != nil {
		return nil, errors.Join(explain(path, err), s.db.Close())
	}
	return s, nil
}

func explain(path string, err error) error {
	switch {
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("the store %s is %w; it has not been changed: restore it, or move it away to start again", path, err)
	case errors.Is(err, ErrInUse), errors.Is(err, ErrNewer):
		return fmt.Errorf("the store %s is %w", path, err)
	case err != nil:
		return fmt.Errorf("opening the store: %w", err)
	}
	return nil
}

func open(path string) (*Store, error) {
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = create(path)
	}
	if err != nil {
		return nil, err
	}
	s := newStore()
	checked, err := s.load(path)
	if err != nil {
		return nil, err
	}
	if s.db, err = openBolt(path, false); err != nil {
		return nil, err
	}
	// The lock was free for a moment between the two openings.
	if err := s.db.View(func(tx *bolt.Tx) error {
		if tx.ID() != checked {
			return ErrInUse
		}
		return nil
	}); err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	return s, nil
}

func openBolt(path string, readOnly bool) (*bolt.DB, error) {
	db, err := bolt.Open(path, 0o666, &bolt.Options{Timeout: lockWait, ReadOnly: readOnly, FreelistType: bolt.FreelistMapType})
	var errno syscall.Errno
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrInUse
	case err != nil && !errors.As(err, &errno):
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return db, err
}

// create builds an empty store under another name, so that a crash cannot leave a half-made one.
func create(path string) error {
	temp := atomicfile.TempName(path)
	defer os.Remove(temp)
	db, err := openBolt(temp, false)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range allBuckets {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return put(tx.Bucket(metaBucket), formatKey, []byte(strconv.Itoa(formatVersion)))
	})
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	defer atomicfile.SyncDir(filepath.Dir(path))
	// Unlike renaming, linking cannot replace a store that another process has just made.
	if err := os.Link(temp, path); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return os.Rename(temp, path) // a file system without links
}

// openChecked opens a file without write access, if its pages are sound and its format is known.
func openChecked(path string) (*bolt.DB, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		return nil, fmt.Errorf("%w: the file is empty", ErrDamaged)
	}
	db, err := openBolt(path, true)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat() // only now that the file is locked
	if err == nil {
		if err = checkPages(file, info.Size(), db.Info().PageSize); err != nil {
			err = fmt.Errorf("%w: %w", ErrDamaged, err)
		}
	}
	if err == nil {
		err = db.View(checkFormat)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func checkFormat(tx *bolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return fmt.Errorf("%w: it has no format version, so it may belong to another program", ErrDamaged)
	}
	text, err := get(meta, formatKey)
	if err != nil {
		return err
	}
	switch version, _ := strconv.Atoi(string(text)); {
	case version > formatVersion:
		return fmt.Errorf("%w: it has format %d, and this release reads format %d", ErrNewer, version, formatVersion)
	case version != formatVersion:
		return fmt.Errorf("%w: its format version is %q", ErrDamaged, text)
	}
	for _, name := range allBuckets {
		if tx.Bucket(name) == nil {
			return fmt.Errorf("%w: it has no %s", ErrDamaged, name)
		}
	}
	return nil
}
