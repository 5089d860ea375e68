// Package store keeps sweeps and their results. A program opens the folder of a run, or of a server that has
// stopped, with OpenReadOnly, and asks for Sweeps and Results. Batch, Outcome, and the methods Create, End, Write
// and Relay are exported for the coordinator alone, and may change from one release to the next.
//
// The store is a set of go-memdb tables: the sweeps, their rows, the results by task, and the counts of lost workers.
// Every query, and every search for a result to reuse, goes through them. A journal on disk makes them durable, and
// holds the bulky details. A change reaches the tables, and so any reader, only after it is in the journal.
//
// A stored row is complete in itself, with its labels and its task's id. Reading a sweep never expands its
// definition, so it does not depend on the defaults or the hash of the release that wrote it.
package store

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/hashicorp/go-memdb"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store/internal/journal"
)

var (
	// ErrNotFound means that no sweep has the id.
	ErrNotFound = errors.New("no such sweep")
	// ErrRunning means that a sweep must end before it can be deleted.
	ErrRunning = errors.New("is still running")
	// ErrInUse means that a coordinator has the store open.
	ErrInUse = journal.ErrInUse
	// ErrDamaged means that the store's file is corrupt. It is left as it was.
	ErrDamaged = journal.ErrDamaged
	// ErrFull means that a change was not made for lack of space.
	ErrFull = journal.ErrFull
)

// Store is safe for concurrent use. The descriptions of sweeps that it returns are shared: do not change them.
type Store struct {
	tables  *memdb.MemDB
	journal *journal.Journal
	// writing serialises changes to the journal, each with the change to the tables that follows it.
	writing sync.Mutex
	// lastResults counts those of the last batch, as a guess at the next.
	lastResults int
	memory      residency
}

type sweepEntry struct {
	number uint64
	info   *pb.SweepInfo
	// stored holds the indices of a running sweep's rows. It is nil in a store that is only read.
	stored bitset
}

func (e *sweepEntry) running() bool { return e.info.State == pb.SweepState_SWEEP_STATE_RUNNING }

func (e *sweepEntry) record() journal.Sweep { return journal.Sweep{Number: e.number, Info: e.info} }

// successor returns a copy of e to change and commit.
func (e *sweepEntry) successor() *sweepEntry {
	return &sweepEntry{number: e.number, info: proto.CloneOf(e.info), stored: append(bitset(nil), e.stored...)}
}

func (e *sweepEntry) end(state pb.SweepState, message string) {
	e.info.State, e.info.Message, e.info.EndTime = state, message, timestamppb.Now()
	e.stored = nil
}

// findSweep also returns a channel that is closed when the entry is replaced or deleted.
func findSweep(txn *memdb.Txn, id string) (*sweepEntry, <-chan struct{}, error) {
	number, _ := strconv.ParseUint(id, 10, 64) // no sweep has the number 0
	changed, found, err := txn.FirstWatch(sweepTable, primary, number)
	must(err)
	e, _ := found.(*sweepEntry)
	if e == nil || e.info.Id != id {
		return nil, nil, fmt.Errorf("%w: %.40q", ErrNotFound, id)
	}
	return e, changed, nil
}

func (s *Store) entry(id string) (*sweepEntry, error) {
	e, _, err := findSweep(s.tables.Txn(false), id)
	return e, err
}

// change makes one transaction on the tables.
func (s *Store) change(apply func(*memdb.Txn)) {
	txn := s.tables.Txn(true)
	apply(txn)
	txn.Commit()
}

// Close releases the file, and the memory of the rows. Closing again does nothing.
func (s *Store) Close() error {
	err := s.journal.Close()
	s.change(func(txn *memdb.Txn) {
		for _, e := range slices.Collect(all[sweepEntry](txn, sweepTable, primary)) {
			s.memory.evict(txn, e.number)
		}
	})
	return err
}

// Sweep describes one sweep.
func (s *Store) Sweep(id string) (*pb.SweepInfo, error) {
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	return e.info, nil
}

// Sweeps describes every sweep, oldest first.
func (s *Store) Sweeps() (sweeps []*pb.SweepInfo) {
	for e := range all[sweepEntry](s.tables.Txn(false), sweepTable, primary) {
		sweeps = append(sweeps, e.info)
	}
	return sweeps
}

// Definition returns a sweep as it was submitted.
func (s *Store) Definition(id string) (*pb.Sweep, error) {
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	definition, err := s.journal.Definition(e.number)
	if err != nil {
		return nil, s.readError(id, err)
	}
	return definition, nil
}

// readError explains a failure to read a sweep from the journal. A record is rightly missing if the sweep has been
// deleted meanwhile.
func (s *Store) readError(id string, err error) error {
	s.writing.Lock() // a deletion that has reached the journal now reaches the tables
	defer s.writing.Unlock()
	if _, gone := s.entry(id); gone != nil {
		return fmt.Errorf("%w: %q has been deleted", ErrNotFound, id)
	}
	return err
}

// Create stores a new sweep. The description gives its number of rows and how it was submitted, and Create returns
// a copy that also has its id, name, state and time.
func (s *Store) Create(definition *pb.Sweep, description *pb.SweepInfo) (*pb.SweepInfo, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	e := &sweepEntry{number: s.journal.NextSweep(), info: proto.CloneOf(description), stored: newBitset(description.TotalRows)}
	e.info.Id, e.info.Name = strconv.FormatUint(e.number, 10), definition.GetName()
	e.info.State, e.info.SubmitTime = pb.SweepState_SWEEP_STATE_RUNNING, timestamppb.Now()
	if e.info.TotalRows == 0 {
		e.end(pb.SweepState_SWEEP_STATE_FINISHED, "")
	}
	if err := s.journal.Create(e.record(), definition); err != nil {
		return nil, err
	}
	s.change(func(txn *memdb.Txn) { s.putSweep(txn, e) })
	return e.info, nil
}

// End gives a running sweep its final state. One that has ended stays as it is.
func (s *Store) End(id string, state pb.SweepState, message string) (*pb.SweepInfo, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	if !e.running() {
		return e.info, nil
	}
	e = e.successor()
	e.end(state, message)
	if err := s.journal.Commit(&journal.Change{Sweeps: []journal.Sweep{e.record()}}); err != nil {
		return nil, err
	}
	s.change(func(txn *memdb.Txn) { s.putSweep(txn, e) })
	return e.info, nil
}

// putSweep enters a sweep whose rows are all in the tables.
func (s *Store) putSweep(txn *memdb.Txn, e *sweepEntry) {
	must(txn.Insert(sweepTable, e))
	if !e.running() {
		_, err := txn.DeleteAll(lossTable, primary, e.number)
		must(err)
		s.memory.admit(txn, e.number)
	}
}
