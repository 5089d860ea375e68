package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// ErrRunning means that a sweep must end before it can be deleted.
var ErrRunning = errors.New("is still running")

// purgeStep is how many records one commit removes, or one look reads. Results are committed in between.
const purgeStep = 20_000

// Delete removes a sweep that has ended, and returns it as it was. Its first commit makes the sweep vanish; the
// others free its space for new rows, and if they are cut short the next Delete finishes them.
func (s *Store) Delete(id string) (*pb.SweepInfo, error) {
	s.deleting.Lock()
	defer s.deleting.Unlock()
	e, err := s.bury(id)
	if err != nil {
		return nil, err
	}
	return e.info, s.purge()
}

// bury leaves an empty description in a sweep's place, so that sweeps stay numbered without gaps.
func (s *Store) bury(id string) (*sweepEntry, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	if e.info.State == pb.SweepState_SWEEP_STATE_RUNNING {
		return nil, fmt.Errorf("sweep %s %w", id, ErrRunning)
	}
	err = s.update(func(tx *bolt.Tx) error {
		return cmp.Or(put(tx.Bucket(sweepBucket), key(e.Number), nil), tx.Bucket(definitionBucket).Delete(key(e.Number)))
	})
	if err != nil {
		return nil, err
	}
	txn := s.catalog.Txn(true)
	must(txn.Delete(sweepTable, e))
	txn.Commit()
	close(e.changed)
	s.loaded.drop(e.Number)
	maps.DeleteFunc(s.reusable, func(_ taskKey, r reusableResult) bool { return r.at.sweep == e.Number })
	return e, nil
}

func isBuried(tx *bolt.Tx, sweep uint64) bool {
	value, err := get(tx.Bucket(sweepBucket), key(sweep))
	return err == nil && len(value) == 0
}

// purge removes the rows of deleted sweeps, and the details that no other row has. On its way it offers for reuse
// what other sweeps had taken from them.
func (s *Store) purge() error {
	s.writing.Lock()
	sweeps, details, live := s.sweeps, s.details, all[sweepEntry](s.catalog, sweepTable)
	s.writing.Unlock()
	// A row that comes later has a new detail, or that of one of these rows.
	kept, isLive := newBitset(details+1), map[uint64]bool{}
	for _, e := range live {
		isLive[e.Number] = true
		for from := int64(0); from < e.info.DoneRows; from += purgeStep {
			if err := s.reindex(e, from, kept); err != nil {
				return err
			}
		}
	}
	for number := uint64(1); number <= sweeps; number++ {
		if isLive[number] {
			continue
		}
		if err := s.remove(rowBucket, key(number), key(number+1), func([]byte) bool { return true }); err != nil {
			return err
		}
	}
	return s.remove(detailBucket, key(1), key(details+1), func(k []byte) bool { return !kept.has(binary.BigEndian.Uint64(k)) })
}

func (s *Store) reindex(e *sweepEntry, from int64, kept bitset) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	err := s.db.View(func(tx *bolt.Tx) error {
		return scanRows(tx, e, from, func(at rowRef, value []byte) error {
			if at.position == from+purgeStep {
				return errPageFull
			}
			row, detail, err := decodeRow(value)
			if err == nil {
				kept.add(detail)
				s.indexForReuse(row, at, detail)
			}
			return err
		})
	})
	if errors.Is(err, errPageFull) {
		return nil
	}
	return err
}

// remove deletes the unwanted records with keys from one up to another.
func (s *Store) remove(bucket, from, to []byte, unwanted func(key []byte) bool) error {
	for {
		var keys [][]byte
		err := s.db.View(func(tx *bolt.Tx) error {
			cursor := tx.Bucket(bucket).Cursor()
			for k, _ := cursor.Seek(from); k != nil && bytes.Compare(k, to) < 0 && len(keys) < purgeStep; k, _ = cursor.Next() {
				if unwanted(k) {
					keys = append(keys, bytes.Clone(k))
				}
			}
			return nil
		})
		if err != nil || len(keys) == 0 {
			return err
		}
		err = s.update(func(tx *bolt.Tx) (err error) {
			for _, k := range keys {
				err = cmp.Or(err, tx.Bucket(bucket).Delete(k))
			}
			return err
		})
		if from = keys[len(keys)-1]; err != nil {
			return err
		}
	}
}
