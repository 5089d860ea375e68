package store

import (
	"errors"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Batch collects rows for one commit. Until the commit, every other change to the store waits.
type Batch struct {
	store   *Store
	details [][]byte
	rows    []newRow
	sweeps  map[uint64]*sweepEntry // the entries as they will be
	recent  *sweepEntry            // the last one looked up, which is nearly always the next
	err     error
}

type newRow struct {
	at     rowRef
	row    *pb.Row
	detail uint64
	value  []byte
}

// Outcome is a result ready to be given to any number of rows.
type Outcome struct {
	result *pb.Result // without its detail
	detail uint64
	reused bool
}

// Provenance says what computed the result.
func (o Outcome) Provenance() *pb.Provenance { return o.result.GetProvenance() }

// Write commits the rows that fill adds, all or none, and returns once they are on disk.
// After an error the store must be closed.
func (s *Store) Write(fill func(*Batch)) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	b := &Batch{store: s, sweeps: map[uint64]*sweepEntry{}}
	if fill(b); b.err != nil || len(b.rows) == 0 {
		return b.err
	}
	if err := s.update(b.save); err != nil {
		return err
	}
	s.details += uint64(len(b.details))
	for _, r := range b.rows {
		s.indexForReuse(r.row, r.at, r.detail)
		s.own[r.at.sweep].positions[keyOf(r.row.Result.TaskId)] = r.at.position
	}
	for _, e := range b.sweeps {
		s.publish(e)
	}
	return nil
}

func (b *Batch) save(tx *bolt.Tx) error {
	details, rows := tx.Bucket(detailBucket), tx.Bucket(rowBucket)
	for i, detail := range b.details {
		b.fail(put(details, key(b.store.details+uint64(i)+1), detail))
	}
	for _, r := range b.rows {
		b.fail(put(rows, r.at.key(), r.value))
	}
	for _, e := range b.sweeps {
		b.fail(putMessage(tx.Bucket(sweepBucket), key(e.Number), e.info))
	}
	return b.err
}

// fail keeps the first error, and reports whether there has been one.
func (b *Batch) fail(err error) bool {
	if b.err == nil {
		b.err = err
	}
	return b.err != nil
}

// Computed takes over a new result.
func (b *Batch) Computed(result *pb.Result) Outcome {
	o := Outcome{result: result}
	if result.Detail != nil {
		detail, err := encode(result.Detail, nil)
		b.fail(err)
		b.details = append(b.details, detail)
		o.detail, result.Detail = b.store.details+uint64(len(b.details)), nil
	}
	return o
}

// Add takes over a row with its labels and gives it an outcome. The last row of a sweep finishes it.
// A row that the sweep already has is ignored, as is any row of a sweep that has ended.
func (b *Batch) Add(sweep string, row *pb.Row, o Outcome) {
	e, own := b.running(sweep)
	if e == nil || own.has(row.Index) {
		return
	}
	row.Result, row.Reused = o.result, o.reused
	value, err := encodeRow(row, o.detail)
	if b.fail(err) {
		return
	}
	own.mark(row.Index)
	if b.sweeps[e.Number] == nil {
		e = e.successor()
		b.sweeps[e.Number] = e
	}
	b.rows = append(b.rows, newRow{rowRef{e.Number, e.info.DoneRows}, row, o.detail, value})
	if o.reused {
		e.info.ReusedRows++
	}
	if o.result.Status == pb.Status_STATUS_ERROR {
		e.info.ErrorRows++
	}
	if e.info.DoneRows++; e.info.DoneRows == e.info.TotalRows {
		e.end(pb.SweepState_SWEEP_STATE_FINISHED, "")
	}
}

// Needs reports whether a sweep is running and lacks the row.
func (b *Batch) Needs(sweep string, index int64) bool {
	e, own := b.running(sweep)
	return e != nil && !own.has(index)
}

// running returns what is known of a sweep that can gain rows, or nil.
func (b *Batch) running(sweep string) (*sweepEntry, *ownRows) {
	if b.recent == nil || b.recent.info.Id != sweep {
		var err error
		if b.recent, err = b.store.entry(sweep); errors.Is(err, ErrNotFound) || b.fail(err) {
			return nil, nil
		}
	}
	e := b.recent
	if next := b.sweeps[e.Number]; next != nil {
		e = next
	}
	if e.info.State != pb.SweepState_SWEEP_STATE_RUNNING {
		return nil, nil
	}
	own, err := b.store.ownRows(e)
	if b.fail(err) {
		return nil, nil
	}
	return e, own
}

// ownRows is what a running sweep has so far.
type ownRows struct {
	indices   bitset
	positions map[taskKey]int64 // by task id
}

func (o *ownRows) has(index int64) bool { return o.indices.has(uint64(index)) }

func (o *ownRows) mark(index int64) { o.indices.add(uint64(index)) }

func (s *Store) ownRows(e *sweepEntry) (*ownRows, error) {
	if own := s.own[e.Number]; own != nil {
		return own, nil
	}
	own := &ownRows{indices: newBitset(uint64(e.info.TotalRows)), positions: map[taskKey]int64{}}
	s.own[e.Number] = own
	return own, s.db.View(func(tx *bolt.Tx) error {
		return scanRows(tx, e, 0, func(at rowRef, value []byte) error {
			row, _, err := decodeRow(value)
			if err == nil {
				own.mark(row.Index)
				own.positions[keyOf(row.Result.TaskId)] = at.position
			}
			return err
		})
	})
}
