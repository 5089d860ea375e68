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
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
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
	switch {
	case errors.Is(err, ErrDamaged):
		return nil, fmt.Errorf("the store %s is %w; it has not been changed: restore it, or move it away to start again", path, err)
	case errors.Is(err, ErrInUse), errors.Is(err, ErrNewer):
		return nil, fmt.Errorf("the store %s is %w", path, err)
	case err != nil:
		return nil, fmt.Errorf("opening the store: %w", err)
	}
	return s, nil
}

func open(path string) (*Store, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = create(path)
	} else if err == nil && info.Size() == 0 {
		err = fmt.Errorf("%w: the file is empty", ErrDamaged)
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

// load checks the file and fills the tables. It returns the number of the commit that it saw.
func (s *Store) load(path string) (commit int, err error) {
	db, err := openBolt(path, true)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	if err := checkPages(file, info.Size(), db.Info().PageSize); err != nil {
		return 0, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	err = db.View(func(tx *bolt.Tx) error {
		commit = tx.ID()
		if err := checkFormat(tx); err != nil {
			return err
		}
		if err := checkRecords(tx); err != nil {
			return err
		}
		return s.loadSweeps(tx)
	})
	return commit, err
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
	return nil
}

func checkRecords(tx *bolt.Tx) (err error) {
	for fault := range tx.Check() { // must be drained
		err = fmt.Errorf("%w: %.200s", ErrDamaged, fault.Error())
	}
	for _, name := range allBuckets {
		if err != nil {
			break
		}
		b := tx.Bucket(name)
		if b == nil {
			return fmt.Errorf("%w: it has no %s", ErrDamaged, name)
		}
		err = b.ForEach(func(k, v []byte) error {
			_, err := unseal(k, v)
			return err
		})
	}
	return err
}

// loadSweeps lists the sweeps and indexes their results. Sweeps, rows and details are each numbered without
// gaps, so it also notices any that have gone missing.
func (s *Store) loadSweeps(tx *bolt.Tx) error {
	sweeps := uint64(max(tx.Bucket(sweepBucket).Stats().KeyN, tx.Bucket(definitionBucket).Stats().KeyN))
	s.details = uint64(tx.Bucket(detailBucket).Stats().KeyN)
	for number := uint64(1); number <= sweeps; number++ {
		entry := &sweepEntry{Number: number, info: &pb.SweepInfo{}, changed: make(chan struct{})}
		if err := getMessage(tx.Bucket(sweepBucket), key(number), entry.info); err != nil {
			return err
		}
		if tx.Bucket(definitionBucket).Get(key(number)) == nil {
			return fmt.Errorf("%w: sweep %d has no definition", ErrDamaged, number)
		}
		err := scanRows(tx, entry, 0, func(at rowRef, value []byte) error {
			row, detail, err := decodeRow(value)
			if err != nil {
				return err
			}
			if detail > s.details {
				return fmt.Errorf("%w: a row of sweep %d has lost its detail", ErrDamaged, number)
			}
			s.indexForReuse(row, at, detail)
			return nil
		})
		if err != nil {
			return err
		}
		s.publish(entry)
	}
	s.sweeps = sweeps
	return nil
}
