package store

import (
	"slices"
	"sync"

	"github.com/hashicorp/go-memdb"
)

// endedRowBytes is how much memory the rows of sweeps that have ended may take, unless one sweep needs more.
const endedRowBytes = 128 << 20

// residency decides which sweeps that have ended keep their rows in the tables: those used last. The others return
// from the journal when they are asked for. Running sweeps always keep theirs.
type residency struct {
	budget  int
	loading sync.Mutex // held while a sweep returns, so that many clients load it once

	mu     sync.Mutex
	recent []resident // the latest used comes last
}

type resident struct {
	sweep uint64
	bytes int
}

// admit takes note of a sweep whose rows are all in the tables, and evicts others to make room.
func (r *residency) admit(txn *memdb.Txn, sweep uint64) {
	const blockRowBytes = 40
	size := 0
	for b := range all[block](txn, rowTable, primary, sweep) {
		size += cap(b.packed) + blockRowBytes*cap(b.rows)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	total := size
	for _, other := range r.recent {
		total += other.bytes
	}
	for total > r.budget && len(r.recent) > 0 {
		oldest := r.recent[0]
		deleteRows(txn, oldest.sweep)
		r.recent, total = r.recent[1:], total-oldest.bytes
	}
	r.recent = append(r.recent, resident{sweep, size})
}

func (r *residency) touch(sweep uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := slices.IndexFunc(r.recent, func(other resident) bool { return other.sweep == sweep }); i >= 0 {
		used := r.recent[i]
		r.recent = append(slices.Delete(r.recent, i, i+1), used)
	}
}

func (r *residency) evict(txn *memdb.Txn, sweep uint64) {
	deleteRows(txn, sweep)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.recent = slices.DeleteFunc(r.recent, func(other resident) bool { return other.sweep == sweep })
}

func deleteRows(txn *memdb.Txn, sweep uint64) {
	_, err := txn.DeleteAll(rowTable, primary, sweep)
	must(err)
}

// snapshot is one moment of the tables, and a sweep in it.
type snapshot struct {
	txn     *memdb.Txn
	sweep   *sweepEntry
	changed <-chan struct{} // closed once the sweep is no longer as the snapshot has it
}

func (s *Store) snapshot(id string) (at snapshot, err error) {
	at.txn = s.tables.Txn(false)
	at.sweep, at.changed, err = findSweep(at.txn, id)
	return at, err
}

func (at snapshot) hasRows() bool {
	return at.sweep.info.DoneRows == 0 || find[block](at.txn, rowTable, at.sweep.number, uint64(0)) != nil
}

// snapshotWithRows returns a snapshot that holds all the rows that a sweep has now.
func (s *Store) snapshotWithRows(id string) (snapshot, error) {
	at, err := s.snapshot(id)
	if err != nil {
		return at, err
	}
	if at.hasRows() {
		s.memory.touch(at.sweep.number)
		return at, nil
	}
	return s.reload(id)
}

// reload brings back the rows of a sweep that can gain no more. Commits go on while it reads.
func (s *Store) reload(id string) (snapshot, error) {
	s.memory.loading.Lock()
	defer s.memory.loading.Unlock()
	at, err := s.snapshot(id)
	if err != nil || at.hasRows() {
		return at, err
	}
	blocks, err := s.readBlocks(at.sweep, func(row) {})
	if err != nil {
		return at, s.readError(id, err)
	}
	txn := s.tables.Txn(true)
	defer txn.Abort()
	if _, _, err := findSweep(txn, id); err != nil {
		return at, err
	}
	insertBlocks(txn, blocks)
	s.memory.admit(txn, at.sweep.number)
	at.txn = txn.Snapshot() // the rows may be evicted again as soon as they are committed
	txn.Commit()
	return at, nil
}
