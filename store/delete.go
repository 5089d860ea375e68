package store

import (
	"fmt"

	"github.com/hashicorp/go-memdb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Delete removes a sweep that has ended, and returns it as it was. Other sweeps keep the results and data that they
// share with it. Its first commit makes the sweep vanish; the others free its space for new rows, and if they are cut
// short the next Open finishes them.
func (s *Store) Delete(id string) (*pb.SweepInfo, error) {
	e, err := s.unlist(id)
	if err != nil {
		return nil, err
	}
	return e.info, s.purge(e.number)
}

func (s *Store) unlist(id string) (*sweepEntry, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	if e.running() {
		return nil, fmt.Errorf("sweep %s %w", id, ErrRunning)
	}
	if err := s.journal.Delete(e.number); err != nil {
		return nil, err
	}
	s.change(func(txn *memdb.Txn) {
		must(txn.Delete(sweepTable, e))
		s.memory.evict(txn, e.number)
	})
	return e, nil
}

// purge removes the rows of a deleted sweep in steps, between which other sweeps commit.
func (s *Store) purge(sweep uint64) error {
	for {
		if found, err := s.purgeStep(sweep); err != nil || !found {
			return err
		}
	}
}

func (s *Store) purgeStep(sweep uint64) (found bool, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	removed, found, err := s.journal.Purge(sweep)
	if err != nil {
		return false, err
	}
	var tasks taskChanges
	for _, stored := range removed {
		o, err := decodeOutcome(stored)
		if err != nil {
			return false, err
		}
		tasks.add(taskResult{hash: taskHash(o.taskID), result: stored.Number, removal: true})
	}
	s.change(tasks.apply)
	return found, nil
}

// CompactAndClose gives the space of deleted sweeps back to the file system, and closes the store. It copies the
// rest, so it needs room for that. If it fails or the machine does, the store is as it was.
func (s *Store) CompactAndClose() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.journal.Compact()
}
