package store

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Scan yields the rows that a sweep has now, in the sweep's own order. Unlike Rows it builds no table: it is for
// reading a sweep once, and holds only a page of rows at a time.
func (s *Store) Scan(id string, details bool) iter.Seq2[*pb.Row, error] {
	return func(yield func(*pb.Row, error) bool) {
		e, err := s.entry(id)
		var order []place
		if err == nil {
			order, err = s.order(e)
		}
		for err == nil && len(order) > 0 {
			var rows []*pb.Row
			rows, err = s.readPage(e, details, func(tx *bolt.Tx, p *page) (err error) {
				for bucket := tx.Bucket(rowBucket); err == nil && len(order) > 0; order = order[1:] {
					var value []byte
					if value, err = get(bucket, rowRef{e.Number, order[0].position}.key()); err == nil {
						err = p.add(tx, value)
					}
				}
				return err
			})
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// place is where a row stands in its sweep, and where it was stored.
type place struct{ index, position int64 }

func (s *Store) order(e *sweepEntry) ([]place, error) {
	order := make([]place, 0, e.info.DoneRows)
	err := s.view(e, func(tx *bolt.Tx) error {
		return scanRows(tx, e, 0, func(at rowRef, value []byte) error {
			order = append(order, place{rowIndex(value), at.position})
			return nil
		})
	})
	slices.SortFunc(order, func(a, b place) int { return cmp.Compare(a.index, b.index) })
	return order, err
}

// rowIndex reads Row.index from a stored row without decoding the rest.
func rowIndex(value []byte) int64 {
	const indexField = 1
	_, size := binary.Uvarint(value)
	for value = value[max(size, 0):]; len(value) > 0; value = value[size:] {
		var number protowire.Number
		if number, _, size = protowire.ConsumeField(value); size < 0 {
			break
		}
		if number == indexField {
			index, _ := protowire.ConsumeVarint(value[protowire.SizeTag(indexField):])
			return int64(index)
		}
	}
	return 0
}
