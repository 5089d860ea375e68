package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-memdb"

	"github.com/optsweep/optsweep/store/internal/journal"
)

// FileName is the store's file within its directory.
const FileName = journal.FileName

// OpenReadOnly opens the store in dir for reading alone, which several processes may do at once, though not while
// a coordinator has it. It changes nothing, and checks each record only when that is read. If there is no store, the
// error is fs.ErrNotExist.
func OpenReadOnly(dir string) (*Store, error) {
	return open(dir, journal.OpenReadOnly, (*Store).loadSweeps)
}

// Open opens the store in dir for writing, and makes both if need be. It first reads and checks the whole file, and
// brings one of an earlier release to the present format.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	return open(dir, journal.Open, (*Store).loadForWriting)
}

func open(dir string, openJournal func(string) (*journal.Journal, error), load func(*Store, []journal.Sweep) error) (*Store, error) {
	path := filepath.Join(dir, FileName)
	j, err := openJournal(path)
	if err != nil {
		return nil, explain(path, err)
	}
	s := &Store{tables: newTables(), journal: j, memory: residency{budget: endedRowBytes}}
	sweeps, err := j.Sweeps()
	if err == nil {
		err = load(s, sweeps)
	}
	if err != nil {
		return nil, errors.Join(explain(path, err), j.Close())
	}
	return s, nil
}

func explain(path string, err error) error {
	switch {
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("the store %s is %w; it has not been changed: restore it, or move it away to start again", path, err)
	case errors.Is(err, ErrInUse), errors.Is(err, journal.ErrNewer):
		return fmt.Errorf("the store %s is %w", path, err)
	}
	return fmt.Errorf("opening the store: %w", err)
}

// loadSweeps enters the sweeps' descriptions. Their rows follow when they are asked for.
func (s *Store) loadSweeps(sweeps []journal.Sweep) error {
	s.change(func(txn *memdb.Txn) {
		for _, sweep := range sweeps {
			if sweep.Info != nil {
				must(txn.Insert(sweepTable, &sweepEntry{number: sweep.Number, info: sweep.Info}))
			}
		}
	})
	return nil
}

// loadForWriting also enters every result's task and all that running sweeps have, and finishes any deletion that
// a crash cut short.
func (s *Store) loadForWriting(sweeps []journal.Sweep) error {
	txn := s.tables.Txn(true)
	defer txn.Abort()
	tasks := &taskChanges{}
	err := s.journal.Results(func(stored journal.Result) error {
		o, err := decodeOutcome(stored)
		if err == nil {
			tasks.add(newTaskResult(o.summary, stored.Number, 0))
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, sweep := range sweeps {
		if err := s.loadSweep(txn, tasks, sweep); err != nil {
			return err
		}
	}
	losses, err := s.journal.Losses()
	if err != nil {
		return err
	}
	for _, l := range losses {
		must(txn.Insert(lossTable, &l))
	}
	tasks.apply(txn)
	txn.Commit()

	for _, sweep := range sweeps {
		if sweep.Info != nil {
			continue
		}
		if err := s.purge(sweep.Number); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) loadSweep(txn *memdb.Txn, tasks *taskChanges, sweep journal.Sweep) error {
	if sweep.Info == nil {
		return nil
	}
	e := &sweepEntry{number: sweep.Number, info: sweep.Info}
	must(txn.Insert(sweepTable, e))
	if !e.running() {
		return nil
	}
	e.stored = newBitset(e.info.TotalRows)
	blocks, err := s.readBlocks(e, func(r row) {
		e.stored.add(r.index)
		if !r.reused {
			tasks.add(newTaskResult(r.result, r.Result.Number, e.number))
		}
	})
	insertBlocks(txn, blocks)
	return err
}
