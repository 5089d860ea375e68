// Package store keeps sweeps and their results: in go-memdb tables that answer queries, made durable in one
// bbolt file. A change reaches the tables, and so any reader, only after it is on disk.
//
// A stored row is complete in itself, with its labels and its task's id. Reading a sweep never expands its
// definition, so it does not depend on the defaults or the hash of the release that wrote it.
package store

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hashicorp/go-memdb"
	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// ErrNotFound means that no sweep has the id.
var ErrNotFound = errors.New("no such sweep")

// ErrFull means that a change was not made for lack of space.
var ErrFull = errors.New("the store's disk is full")

// Store is safe for concurrent use. The messages it returns about sweeps and workers are shared: do not change them.
type Store struct {
	db      *bolt.DB
	catalog *memdb.MemDB // the tables of sweeps and workers
	loaded  rowCache

	deleting sync.Mutex

	// writing serialises changes, and guards the fields below it.
	writing  sync.Mutex
	sweeps   uint64 // the highest number given
	details  uint64 // likewise
	reusable map[taskKey]reusableResult
	own      map[uint64]*ownRows // by sweep; built on demand, dropped when the sweep ends
}

// sweepEntry is a row of the sweeps table. It is replaced, never changed.
type sweepEntry struct {
	Number  uint64
	info    *pb.SweepInfo
	changed chan struct{} // closed when the entry is replaced
}

type workerEntry struct {
	Number uint64
	info   *pb.WorkerInfo
}

const (
	sweepTable  = "sweeps"
	workerTable = "workers"
	rowTable    = "rows"
	primary     = "id"
)

// newTables makes tables that are each indexed by the field Number. The schema is fixed and the callers are in
// this package, so an error from memdb here or in must is a bug.
func newTables(names ...string) *memdb.MemDB {
	schema := &memdb.DBSchema{Tables: map[string]*memdb.TableSchema{}}
	for _, name := range names {
		schema.Tables[name] = &memdb.TableSchema{Name: name, Indexes: map[string]*memdb.IndexSchema{
			primary: {Name: primary, Unique: true, Indexer: &memdb.UintFieldIndex{Field: "Number"}},
		}}
	}
	db, err := memdb.NewMemDB(schema)
	must(err)
	return db
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// all returns a table's entries in the order of their numbers.
func all[E any](db *memdb.MemDB, table string) (entries []*E) {
	it, err := db.Txn(false).Get(table, primary)
	must(err)
	for e := it.Next(); e != nil; e = it.Next() {
		entries = append(entries, e.(*E))
	}
	return entries
}

func newStore() *Store {
	return &Store{
		catalog:  newTables(sweepTable, workerTable),
		reusable: map[taskKey]reusableResult{},
		own:      map[uint64]*ownRows{},
	}
}

// Close releases the file.
func (s *Store) Close() error { return s.db.Close() }

// update makes one commit. If that fails, the file holds what it did before.
func (s *Store) update(change func(*bolt.Tx) error) error {
	switch err := s.db.Update(change); {
	case err == nil:
		return nil
	case isFull(err):
		return fmt.Errorf("%w (%w); every result shown so far is safe: make room, then start again", ErrFull, err)
	default:
		return fmt.Errorf("writing to the store: %w", err)
	}
}

// isFull goes by the text, since bbolt does not wrap every error, and Windows has numbers of its own.
func isFull(err error) bool {
	return slices.ContainsFunc([]string{"no space left", "quota exceeded", "file too large", "not enough space", "disk is full"},
		func(text string) bool { return strings.Contains(err.Error(), text) })
}

func (s *Store) entry(id string) (*sweepEntry, error) {
	number, _ := strconv.ParseUint(id, 10, 64)
	found, err := s.catalog.Txn(false).First(sweepTable, primary, number)
	must(err)
	if found == nil || found.(*sweepEntry).info.Id != id {
		return nil, fmt.Errorf("%w: %.40q", ErrNotFound, id)
	}
	return found.(*sweepEntry), nil
}

// successor returns a copy of e to change and publish.
func (e *sweepEntry) successor() *sweepEntry {
	return &sweepEntry{Number: e.Number, info: proto.CloneOf(e.info), changed: make(chan struct{})}
}

func (e *sweepEntry) end(state pb.SweepState, message string) {
	e.info.State, e.info.Message, e.info.EndTime = state, message, timestamppb.Now()
}

func (s *Store) publish(e *sweepEntry) {
	txn := s.catalog.Txn(true)
	old, err := txn.First(sweepTable, primary, e.Number)
	must(err)
	must(txn.Insert(sweepTable, e))
	txn.Commit()
	if old != nil {
		close(old.(*sweepEntry).changed)
	}
	if e.info.State != pb.SweepState_SWEEP_STATE_RUNNING {
		delete(s.own, e.Number)
	}
}

// Create stores a new sweep of totalRows rows, and gives it an id.
func (s *Store) Create(definition *pb.Sweep, totalRows int64, fresh bool, numericalVersion int32) (*pb.SweepInfo, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	e := &sweepEntry{Number: s.sweeps + 1, changed: make(chan struct{})}
	e.info = &pb.SweepInfo{
		Id: strconv.FormatUint(e.Number, 10), Name: definition.GetName(), State: pb.SweepState_SWEEP_STATE_RUNNING,
		TotalRows: totalRows, Fresh: fresh, NumericalVersion: numericalVersion, SubmitTime: timestamppb.Now(),
	}
	if totalRows == 0 {
		e.end(pb.SweepState_SWEEP_STATE_FINISHED, "")
	}
	err := s.update(func(tx *bolt.Tx) error {
		return cmp.Or(
			putMessage(tx.Bucket(definitionBucket), key(e.Number), definition),
			putMessage(tx.Bucket(sweepBucket), key(e.Number), e.info))
	})
	if err != nil {
		return nil, err
	}
	s.sweeps++
	s.publish(e)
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
	if e.info.State != pb.SweepState_SWEEP_STATE_RUNNING {
		return e.info, nil
	}
	e = e.successor()
	e.end(state, message)
	if err := s.update(func(tx *bolt.Tx) error { return putMessage(tx.Bucket(sweepBucket), key(e.Number), e.info) }); err != nil {
		return nil, err
	}
	s.publish(e)
	return e.info, nil
}

// Sweep describes a sweep, and returns a channel that is closed when the description goes out of date.
func (s *Store) Sweep(id string) (*pb.SweepInfo, <-chan struct{}, error) {
	e, err := s.entry(id)
	if err != nil {
		return nil, nil, err
	}
	return e.info, e.changed, nil
}

// Sweeps describes every sweep, oldest first.
func (s *Store) Sweeps() (sweeps []*pb.SweepInfo) {
	for _, e := range all[sweepEntry](s.catalog, sweepTable) {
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
	definition := &pb.Sweep{}
	return definition, s.view(e, func(tx *bolt.Tx) error {
		return getMessage(tx.Bucket(definitionBucket), key(e.Number), definition)
	})
}

// PutWorker adds or replaces a connected worker. Connections do not outlive the process, so they are not saved.
func (s *Store) PutWorker(number uint64, info *pb.WorkerInfo) {
	txn := s.catalog.Txn(true)
	must(txn.Insert(workerTable, &workerEntry{number, info}))
	txn.Commit()
}

// RemoveWorker forgets a worker.
func (s *Store) RemoveWorker(number uint64) {
	txn := s.catalog.Txn(true)
	_, err := txn.DeleteAll(workerTable, primary, number)
	must(err)
	txn.Commit()
}

// Workers describes the connected workers, in the order of their numbers.
func (s *Store) Workers() (workers []*pb.WorkerInfo) {
	for _, e := range all[workerEntry](s.catalog, workerTable) {
		workers = append(workers, e.info)
	}
	return workers
}
