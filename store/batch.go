package store

import (
	"fmt"
	"slices"

	"github.com/hashicorp/go-memdb"
	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/wire"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store/internal/journal"
)

// Batch collects rows for one commit. Until the commit, every other change to the store waits.
type Batch struct {
	store   *Store
	txn     *memdb.Txn // the tables as they were before
	change  journal.Change
	sweeps  map[string]*sweepEntry // those looked up, as they will be; nil for an unknown id
	growing []*growth
	err     error

	tasks     taskFinder
	hasLosses bool   // for any sweep
	free      []byte // room for encodings
}

// growth is what a batch adds to one sweep.
type growth struct {
	sweep    *sweepEntry
	position int64 // of the first row
	rows     []row
}

// Outcome is a result ready to be given to any number of rows.
type Outcome struct {
	summary
	provenance *pb.Provenance // of a stored result
	stored     journal.Result // has no number until a row takes it
	detail     []byte         // until then
	reused     bool
}

// summary is what the tables need to know of a result.
type summary struct {
	taskID []byte
	status pb.Status
}

func summaryOf(result *pb.Result) summary { return summary{result.TaskId, result.Status} }

func decodeOutcome(stored journal.Result) (*Outcome, error) {
	var result pb.Result
	err := journal.Decode(stored.Compact, &result)
	return &Outcome{summary: summaryOf(&result), provenance: result.Provenance, stored: stored}, err
}

// Provenance says what computed a stored result. It is nil for a nil outcome.
func (o *Outcome) Provenance() *pb.Provenance {
	if o == nil {
		return nil
	}
	return o.provenance
}

// Write commits what fill adds, all or none, and returns once it is on disk and in the tables.
func (s *Store) Write(fill func(*Batch)) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	b := &Batch{store: s, txn: s.tables.Txn(false), sweeps: map[string]*sweepEntry{}}
	b.tasks.txn, b.hasLosses = b.txn, find[journal.Losses](b.txn, lossTable) != nil
	fill(b)
	s.lastResults = len(b.change.Results)
	if b.err != nil || len(b.growing)+len(b.change.Losses) == 0 {
		return b.err
	}
	for _, g := range b.growing {
		added := journal.NewRows{Sweep: g.sweep.number, Position: g.position, Rows: make([]journal.Row, len(g.rows))}
		for i, r := range g.rows {
			added.Rows[i] = r.Row
		}
		b.change.Rows = append(b.change.Rows, added)
		b.change.Sweeps = append(b.change.Sweeps, g.sweep.record())
	}
	if err := s.journal.Commit(&b.change); err != nil {
		return err
	}
	s.change(b.apply)
	return nil
}

// apply makes in the tables the change that the journal has taken.
func (b *Batch) apply(txn *memdb.Txn) {
	for _, l := range b.change.Losses {
		must(txn.Insert(lossTable, &l))
	}
	var tasks taskChanges
	for _, g := range b.growing {
		for _, r := range g.rows {
			if !r.reused {
				tasks.add(newTaskResult(r.result, r.Result.Number, g.sweep.number))
			}
		}
		insertRows(txn, g.sweep.number, g.position, g.rows)
		b.store.putSweep(txn, g.sweep)
	}
	tasks.apply(txn)
}

// fail keeps the first error, and reports whether there has been one.
func (b *Batch) fail(err error) bool {
	if b.err == nil {
		b.err = err
	}
	return b.err != nil
}

// room returns an empty slice with so much capacity. Small ones share an allocation.
func (b *Batch) room(bytes int) []byte {
	const chunkBytes = 16 << 10
	if cap(b.free) < bytes {
		b.free = make([]byte, 0, max(bytes, chunkBytes))
	}
	return b.free
}

// keep claims what has been appended to the room.
func (b *Batch) keep(encoded []byte) []byte {
	b.free = encoded[len(encoded):]
	return encoded
}

func (b *Batch) encode(m proto.Message) []byte {
	encoded, err := proto.MarshalOptions{}.MarshalAppend([]byte{}, m)
	b.fail(err)
	return encoded
}

// Computed takes over a new result.
func (b *Batch) Computed(result *pb.Result) *Outcome {
	var detail []byte
	if result.Detail != nil {
		detail = b.encode(result.Detail)
	}
	id := result.TaskId
	result.TaskId, result.Detail = nil, nil
	compact := b.encode(result)
	result.TaskId = id
	return b.ComputedEncoded(id, result.Status, compact, detail)
}

// ComputedEncoded is Computed for a result that is known to decode. Compact is the Result without its task's id and
// its detail, and detail is the Detail, or nil if there is none.
func (b *Batch) ComputedEncoded(taskID []byte, status pb.Status, compact, detail []byte) *Outcome {
	const headerBytes = 4
	encoded := appendField(b.room(headerBytes+len(taskID)+len(compact)), taskIDField, taskID)
	encoded = b.keep(append(encoded, compact...))
	return &Outcome{summary: summary{taskID, status}, stored: journal.Result{Compact: encoded}, detail: detail}
}

// save gives a new result its number, and its place in the commit.
func (b *Batch) save(o *Outcome) {
	o.stored.Number = b.store.journal.NextResult() + uint64(len(b.change.Results))
	if o.detail != nil {
		o.stored.Detail = o.stored.Number
	}
	if b.change.Results == nil {
		b.change.Results = make([]journal.NewResult, 0, b.store.lastResults)
	}
	b.change.Results = append(b.change.Results, journal.NewResult{Result: o.stored, EncodedDetail: o.detail})
}

// Add takes over a row with its labels and gives it an outcome. The last row of a sweep finishes it.
// A row that the sweep already has is ignored, as is any row of a sweep that has ended.
func (b *Batch) Add(sweep string, labels *pb.Row, o *Outcome) {
	if !b.Needs(sweep, labels.Index) {
		return
	}
	if o.stored.Number == 0 {
		b.save(o)
	}
	labels.Result, labels.Reused = nil, o.reused
	const usualLabelBytes = 256
	encoded, err := wire.AppendRow(b.room(usualLabelBytes), labels)
	b.fail(err)
	g := b.grow(sweep)
	g.rows = append(g.rows, newRow(journal.Row{Labels: b.keep(encoded), Result: o.stored}, labels, o.summary))

	e := g.sweep
	e.stored.add(labels.Index)
	e.info.DoneRows++
	if o.reused {
		e.info.ReusedRows++
	}
	if o.status == pb.Status_STATUS_ERROR {
		e.info.ErrorRows++
	}
	if e.info.DoneRows == e.info.TotalRows {
		e.end(pb.SweepState_SWEEP_STATE_FINISHED, "")
	}
}

func (b *Batch) grow(sweep string) *growth {
	e := b.sweeps[sweep]
	if i := slices.IndexFunc(b.growing, func(g *growth) bool { return g.sweep == e }); i >= 0 {
		return b.growing[i]
	}
	g := &growth{sweep: e.successor(), position: e.info.DoneRows}
	if len(b.growing) == 0 {
		g.rows = make([]row, 0, b.store.lastResults)
	}
	b.sweeps[sweep], b.growing = g.sweep, append(b.growing, g)
	return g
}

// Needs reports whether a sweep is running and lacks the row.
func (b *Batch) Needs(sweep string, index int64) bool {
	e := b.running(sweep)
	if e == nil {
		return false
	}
	if index < 0 || index >= e.info.TotalRows {
		b.fail(fmt.Errorf("sweep %s has no row %d", sweep, index))
		return false
	}
	return !e.stored.has(index)
}

// running returns a sweep that can gain rows, or nil.
func (b *Batch) running(sweep string) *sweepEntry {
	e, known := b.sweeps[sweep]
	if !known {
		e, _, _ = findSweep(b.txn, sweep) // one that has been deleted wants no rows
		b.sweeps[sweep] = e
	}
	if e == nil || e.stored == nil {
		return nil
	}
	return e
}

// SetLosses records how many workers have died holding a task, and how many it has outlasted. The counts last for as
// long as the sweep runs.
func (b *Batch) SetLosses(sweep string, taskID []byte, died, outlasted int) {
	if e := b.running(sweep); e != nil {
		b.change.Losses = append(b.change.Losses, journal.Losses{Sweep: e.number, Task: string(taskID), Died: died, Outlasted: outlasted})
	}
}

// Losses returns the counts that SetLosses last committed, or zeros.
func (b *Batch) Losses(sweep string, taskID []byte) (died, outlasted int) {
	e := b.running(sweep)
	if e == nil || !b.hasLosses {
		return 0, 0
	}
	if l := find[journal.Losses](b.txn, lossTable, e.number, string(taskID)); l != nil {
		return l.Died, l.Outlasted
	}
	return 0, 0
}
