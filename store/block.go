package store

import (
	"slices"

	"github.com/hashicorp/go-memdb"
	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store/internal/journal"
)

// blockRows rows that arrived one after another share an entry, since memdb spends far more on an entry with five
// indexes than a row takes.
const blockRows = 256

// block is an entry of the table of rows. Block k of a sweep holds the rows that arrived in the places from
// k·blockRows on. They stay encoded, which is far smaller, and keeps fields that this package does not know.
//
// A sweep's last block grows by being replaced. Its successor appends to the same arrays, past the lengths that
// any reader of the old block sees.
type block struct {
	sweep, number uint64
	rows          []blockRow
	kinds         []kind  // the distinct ones among the rows
	packed        []byte  // each row's labels, then its result
	packer        *packer // the writer's, until the block is full
}

type blockRow struct {
	index          int64
	detail         uint64 // its number in the journal, or 0
	labelsEnd, end int    // within block.packed
	kind           uint8  // within block.kinds
}

// kind is what a filter looks at in a row.
type kind struct {
	problem, solver string
	n               int64
	status          pb.Status
}

// row is a row on its way into the tables.
type row struct {
	journal.Row
	index  int64
	reused bool
	kind   kind
	result summary
}

func newRow(stored journal.Row, labels *pb.Row, result summary) row {
	return row{stored, labels.Index, labels.Reused, kind{labels.Problem, labels.Solver, labels.N, result.status}, result}
}

// extend returns the successor of b, with the rows added.
func (b block) extend(rows []row) *block {
	if b.packer == nil {
		const usualRowBytes = 256
		b.packer, b.packed = &packer{}, make([]byte, 0, usualRowBytes*len(rows))
	}
	b.rows = slices.Grow(b.rows, len(rows))
	for _, r := range rows {
		k := slices.Index(b.kinds, r.kind)
		if k < 0 {
			k, b.kinds = len(b.kinds), append(b.kinds, r.kind)
		}
		b.packed = b.packer.pack(b.packed, r.Labels)
		labelsEnd := len(b.packed)
		b.packed = b.packer.pack(b.packed, r.Result.Compact)
		b.rows = append(b.rows, blockRow{r.index, r.Result.Detail, labelsEnd, len(b.packed), uint8(k)})
	}
	if len(b.rows) == blockRows { // it will not grow again, so it needs no spare room
		b.packer, b.packed, b.rows = nil, slices.Clone(b.packed), slices.Clone(b.rows)
	}
	return &b
}

// appendRows adds rows to the last blocks of a sweep. There is at least one, which it may replace.
func appendRows(blocks []*block, rows []row) []*block {
	for len(rows) > 0 {
		last := blocks[len(blocks)-1]
		if len(last.rows) == blockRows {
			blocks = append(blocks, &block{sweep: last.sweep, number: last.number + 1})
			continue
		}
		count := min(len(rows), blockRows-len(last.rows))
		blocks[len(blocks)-1], rows = last.extend(rows[:count]), rows[count:]
	}
	return blocks
}

// insertRows enters rows of a sweep that has had position rows before them.
func insertRows(txn *memdb.Txn, sweep uint64, position int64, rows []row) {
	number := uint64(position / blockRows)
	last := find[block](txn, rowTable, sweep, number)
	if last == nil {
		last = &block{sweep: sweep, number: number}
	}
	insertBlocks(txn, appendRows([]*block{last}, rows))
}

func insertBlocks(txn *memdb.Txn, blocks []*block) {
	for _, b := range blocks {
		if len(b.rows) > 0 {
			must(txn.Insert(rowTable, b))
		}
	}
}

// readBlocks reads a sweep's rows from the journal, and shows each to visit.
func (s *Store) readBlocks(e *sweepEntry, visit func(row)) ([]*block, error) {
	blocks := []*block{{sweep: e.number}}
	err := s.journal.Rows(e.record(), func(stored []journal.Row) error {
		rows := make([]row, len(stored))
		for i, r := range stored {
			decoded, err := decodeRow(r.Labels, r.Result.Compact)
			if err != nil {
				return err
			}
			rows[i] = newRow(r, decoded, summaryOf(decoded.Result))
			visit(rows[i])
		}
		blocks = appendRows(blocks, rows)
		return nil
	})
	return blocks, err
}

func decodeRow(labels, result []byte) (*pb.Row, error) {
	decoded := &pb.Row{}
	if err := journal.Decode(labels, decoded); err != nil {
		return nil, err
	}
	decoded.Result = &pb.Result{}
	return decoded, journal.Decode(result, decoded.Result)
}

// appendRow appends the block's row i as a Row message, with the encoded detail if there is one.
func (b *block) appendRow(message []byte, i int, detail []byte, scratch *[]byte) []byte {
	start, r := 0, b.rows[i]
	if i > 0 {
		start = b.rows[i-1].end
	}
	result := unpack((*scratch)[:0], b.packed, r.labelsEnd, r.end)
	if detail != nil {
		result = appendField(result, detailField, detail)
	}
	*scratch = result
	return appendField(unpack(message, b.packed, start, r.labelsEnd), resultField, result)
}

// The numbers of WatchResponse.rows, Row.result, Result.task_id and Result.detail.
const (
	rowsField   = 2
	resultField = 6
	taskIDField = 1
	detailField = 16
)

func appendField(message []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), value)
}
