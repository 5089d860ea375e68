package store

import (
	"bytes"
	"errors"
	"iter"
	"slices"
	"sync"

	"github.com/hashicorp/go-memdb"
	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// cachedSweeps is how many sweeps keep their rows in memory.
	cachedSweeps = 4
	// blockRows neighbouring rows share an entry, since memdb spends more on an entry than a row takes.
	blockRows = 16
	// fillStep is how many rows one transaction adds to a table.
	fillStep = 4096
)

// rowBlock is an entry of a rows table. Its rows stay encoded, which is far smaller, and are nil until they exist.
type rowBlock struct {
	Number uint64 // a row's index, divided by blockRows
	values [blockRows][]byte
}

// Rows yields, page by page, the rows that a sweep has now, in the sweep's own order.
func (s *Store) Rows(id string, details bool) iter.Seq2[[]*pb.Row, error] {
	return func(yield func([]*pb.Row, error) bool) {
		e, err := s.entry(id)
		var blocks memdb.ResultIterator
		if err == nil {
			blocks, err = s.snapshot(e)
		}
		var rest [][]byte // of the current block
		fill := func(tx *bolt.Tx, p *page) (err error) {
			for ; err == nil; rest = rest[1:] {
				if len(rest) == 0 {
					next := blocks.Next()
					if next == nil {
						break
					}
					rest = next.(*rowBlock).values[:]
				}
				if rest[0] != nil {
					err = p.add(tx, rest[0])
				}
			}
			return err
		}
		for err == nil {
			var rows []*pb.Row
			if rows, err = s.readPage(e, details, fill); err == nil && (len(rows) == 0 || !yield(rows, nil)) {
				return
			}
		}
		yield(nil, err)
	}
}

// sweepRows is one sweep's table of compact rows. Each sweep has a database of its own, which catches up with
// the disk when it is queried: no commit waits for an index, and evicting a sweep is dropping a pointer.
type sweepRows struct {
	sweep uint64
	table *memdb.MemDB

	filling sync.Mutex
	count   int64
}

type rowCache struct {
	mu     sync.Mutex
	recent []*sweepRows // the latest used comes last
}

func (c *rowCache) use(sweep uint64) *sweepRows {
	c.mu.Lock()
	defer c.mu.Unlock()
	var rows *sweepRows
	if i := slices.IndexFunc(c.recent, func(r *sweepRows) bool { return r.sweep == sweep }); i >= 0 {
		rows = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	} else {
		rows = &sweepRows{sweep: sweep, table: newTables(rowTable)}
	}
	if c.recent = append(c.recent, rows); len(c.recent) > cachedSweeps {
		c.recent = slices.Delete(c.recent, 0, 1)
	}
	return rows
}

func (c *rowCache) drop(sweep uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.recent = slices.DeleteFunc(c.recent, func(r *sweepRows) bool { return r.sweep == sweep })
}

// snapshot returns an iterator over a sweep's blocks that later commits do not affect.
func (s *Store) snapshot(e *sweepEntry) (memdb.ResultIterator, error) {
	rows := s.loaded.use(e.Number)
	rows.filling.Lock()
	defer rows.filling.Unlock()
	for rows.count < e.info.DoneRows {
		if err := s.view(e, func(tx *bolt.Tx) error { return rows.fill(tx, e) }); err != nil {
			return nil, err
		}
	}
	return rows.table.Txn(false).Get(rowTable, primary)
}

// fill adds the next rows from disk. It copies each block that it changes, since readers may hold the old one.
func (r *sweepRows) fill(tx *bolt.Tx, e *sweepEntry) error {
	txn, changed, count := r.table.Txn(true), map[uint64]*rowBlock{}, r.count
	defer txn.Abort()
	err := scanRows(tx, e, count, func(_ rowRef, value []byte) error {
		index := uint64(rowIndex(value))
		block := changed[index/blockRows]
		if block == nil {
			block = &rowBlock{Number: index / blockRows}
			old, err := txn.First(rowTable, primary, block.Number)
			if must(err); old != nil {
				*block = *old.(*rowBlock)
			}
			must(txn.Insert(rowTable, block))
			changed[block.Number] = block
		}
		block.values[index%blockRows] = bytes.Clone(value)
		if count++; count == r.count+fillStep {
			return errPageFull
		}
		return nil
	})
	if err != nil && !errors.Is(err, errPageFull) {
		return err
	}
	txn.Commit()
	r.count = count
	return nil
}
