package store

import (
	"cmp"
	"encoding/binary"
	"fmt"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// load checks the whole file and fills the tables. It returns the number of the commit that it saw.
func (s *Store) load(path string) (commit int, err error) {
	db, err := openChecked(path)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	err = db.View(func(tx *bolt.Tx) error {
		commit = tx.ID()
		if err := checkRecords(tx); err != nil {
			return err
		}
		if err := s.loadSweeps(tx); err != nil {
			return err
		}
		return s.indexRows(tx)
	})
	return commit, err
}

func checkRecords(tx *bolt.Tx) (err error) {
	for fault := range tx.Check() { // must be drained
		err = fmt.Errorf("%w: %.200s", ErrDamaged, fault.Error())
	}
	for _, name := range allBuckets {
		if err != nil {
			break
		}
		err = tx.Bucket(name).ForEach(func(k, v []byte) error {
			_, err := unseal(k, v)
			return err
		})
	}
	return err
}

// loadSweeps lists the sweeps. They are numbered without gaps, so it also notices any that has gone missing.
func (s *Store) loadSweeps(tx *bolt.Tx) error {
	s.sweeps = uint64(max(tx.Bucket(sweepBucket).Stats().KeyN, tx.Bucket(definitionBucket).Stats().KeyN))
	for number := uint64(1); number <= s.sweeps; number++ {
		if isBuried(tx, number) {
			continue
		}
		entry := &sweepEntry{Number: number, info: &pb.SweepInfo{}, changed: make(chan struct{})}
		if err := getMessage(tx.Bucket(sweepBucket), key(number), entry.info); err != nil {
			return err
		}
		if tx.Bucket(definitionBucket).Get(key(number)) == nil {
			return fmt.Errorf("%w: sweep %d has no definition", ErrDamaged, number)
		}
		s.publish(entry)
	}
	return nil
}

// indexRows offers every stored result for reuse, and notices any row or detail that has gone missing.
func (s *Store) indexRows(tx *bolt.Tx) (err error) {
	details := tx.Bucket(detailBucket)
	if last, _ := details.Cursor().Last(); len(last) == 8 {
		s.details = binary.BigEndian.Uint64(last)
	}
	for _, entry := range all[sweepEntry](s.catalog, sweepTable) {
		err = cmp.Or(err, scanRows(tx, entry, 0, func(at rowRef, value []byte) error {
			row, detail, err := decodeRow(value)
			if err != nil {
				return err
			}
			if detail != 0 && details.Get(key(detail)) == nil {
				return fmt.Errorf("%w: a row of sweep %d has lost its detail", ErrDamaged, entry.Number)
			}
			s.indexForReuse(row, at, detail)
			return nil
		}))
	}
	return err
}
