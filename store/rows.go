package store

import (
	"bytes"
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// pageBytes is the size at which a page of rows is closed. It keeps ordinary messages well under the
	// 4 MiB that gRPC clients accept by default, and read transactions short: they delay the file's growth.
	pageBytes = 1 << 20
)

// rowRef locates a row on disk. Its position counts the rows that the sweep had before it.
type rowRef struct {
	sweep    uint64
	position int64
}

func (r rowRef) key() []byte { return key(r.sweep, uint64(r.position)) }

var errPageFull = errors.New("page full")

// scanRows visits the rows that e counts, from a position on. A value is valid only during the visit.
func scanRows(tx *bolt.Tx, e *sweepEntry, from int64, visit func(at rowRef, value []byte) error) error {
	at := rowRef{e.Number, from}
	cursor := tx.Bucket(rowBucket).Cursor()
	for k, stored := cursor.Seek(at.key()); at.position < e.info.DoneRows; k, stored = cursor.Next() {
		if !bytes.Equal(k, at.key()) {
			return fmt.Errorf("%w: sweep %d has lost a row", ErrDamaged, e.Number)
		}
		value, err := unseal(k, stored)
		if err == nil {
			err = visit(at, value)
		}
		if err != nil {
			return err
		}
		at.position++
	}
	return nil
}

// page collects decoded rows.
type page struct {
	details bool
	rows    []*pb.Row
	bytes   int
}

// add returns errPageFull when the row it has added should be the last.
func (p *page) add(tx *bolt.Tx, value []byte) error {
	row, number, err := decodeRow(value)
	if err != nil {
		return err
	}
	if p.details && number != 0 {
		detail, err := get(tx.Bucket(detailBucket), key(number))
		if err != nil {
			return err
		}
		row.Result.Detail = &pb.Detail{}
		if err := unmarshal(detail, row.Result.Detail); err != nil {
			return err
		}
		p.bytes += len(detail)
	}
	p.rows = append(p.rows, row)
	if p.bytes += len(value); p.bytes >= pageBytes {
		return errPageFull
	}
	return nil
}

// view reads from a sweep, which may be deleted at any moment.
func (s *Store) view(e *sweepEntry, read func(*bolt.Tx) error) error {
	return s.db.View(func(tx *bolt.Tx) error {
		if isBuried(tx, e.Number) {
			return fmt.Errorf("%w: %q has been deleted", ErrNotFound, e.info.Id)
		}
		return read(tx)
	})
}

func (s *Store) readPage(e *sweepEntry, details bool, fill func(*bolt.Tx, *page) error) ([]*pb.Row, error) {
	p := &page{details: details}
	if err := s.view(e, func(tx *bolt.Tx) error { return fill(tx, p) }); err != nil && !errors.Is(err, errPageFull) {
		return nil, err
	}
	return p.rows, nil
}

// Log returns one page of a sweep's rows in the order they were stored, leaving out the first offset.
func (s *Store) Log(id string, offset int64, details bool) ([]*pb.Row, error) {
	e, err := s.entry(id)
	if err != nil {
		return nil, err
	}
	return s.readPage(e, details, func(tx *bolt.Tx, p *page) error {
		return scanRows(tx, e, offset, func(_ rowRef, value []byte) error { return p.add(tx, value) })
	})
}
