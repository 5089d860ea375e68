package journal

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"io"
	"sync"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"
)

// groupRows is the most rows that one record holds.
const groupRows = 1024

// Result is the outcome of one computation, which any number of rows may share.
type Result struct {
	Number uint64
	// Detail is the number of its detail, or 0 if it has none.
	Detail uint64
	// Compact is the encoded Result without its detail.
	Compact []byte
}

// Row gives a result its place in a sweep.
type Row struct {
	// Labels is the encoded Row without its result.
	Labels []byte
	Result Result
}

var (
	compressors = sync.Pool{New: func() any {
		w, _ := flate.NewWriter(nil, flate.BestSpeed) // the level is valid
		return w
	}}
	decompressors = sync.Pool{New: func() any { return flate.NewReader(nil) }}
)

// encodeGroup writes, for each row, the change in the result's number as a varint and then the labels with their
// length, and deflates the whole. Neighbours differ so little that a row takes a few bytes, which is all that a
// reused one adds to the file.
func encodeGroup(rows []Row) []byte {
	var plain []byte
	var previous uint64
	for _, row := range rows {
		plain = binary.AppendVarint(plain, int64(row.Result.Number-previous))
		plain = protowire.AppendBytes(plain, row.Labels)
		previous = row.Result.Number
	}
	var packed bytes.Buffer
	w := compressors.Get().(*flate.Writer)
	defer compressors.Put(w)
	w.Reset(&packed)
	_, _ = w.Write(plain) // a buffer cannot fail
	_ = w.Close()
	return packed.Bytes()
}

// decodeGroup returns the rows of a record, with no more of their results than the numbers.
func decodeGroup(key, stored []byte) (rows []Row, err error) {
	value, err := unseal(key, stored)
	if err != nil {
		return nil, err
	}
	r := decompressors.Get().(io.Reader)
	defer decompressors.Put(r)
	if err := r.(flate.Resetter).Reset(bytes.NewReader(value), nil); err != nil {
		return nil, err
	}
	plain, err := io.ReadAll(r)
	if err != nil || len(plain) == 0 {
		return nil, errUndecodable
	}
	for number := uint64(0); len(plain) > 0; {
		change, size := binary.Varint(plain)
		if size <= 0 {
			return nil, errUndecodable
		}
		labels, labelsSize := protowire.ConsumeBytes(plain[size:])
		if labelsSize < 0 {
			return nil, errUndecodable
		}
		number += uint64(change)
		rows = append(rows, Row{labels, Result{Number: number}})
		plain = plain[size+labelsSize:]
	}
	return rows, nil
}

var errUndecodable = fmt.Errorf("%w: a row cannot be decoded", ErrDamaged)

func lostRow(sweep uint64) error { return fmt.Errorf("%w: sweep %d has lost a row", ErrDamaged, sweep) }

// Rows visits a sweep's rows in the order they were stored, some at a time. The visitor may keep them.
func (j *Journal) Rows(sweep Sweep, visit func([]Row) error) error {
	read := readGroup
	if j.format == 1 {
		read = readFormat1Rows
	}
	for position := int64(0); position < sweep.Info.DoneRows; {
		var rows []Row
		err := j.view(func(tx *bolt.Tx) (err error) {
			rows, err = read(tx, sweep, position)
			return err
		})
		if err != nil {
			return err
		}
		if err := visit(rows); err != nil {
			return err
		}
		position += int64(len(rows))
	}
	return nil
}

func readGroup(tx *bolt.Tx, sweep Sweep, position int64) ([]Row, error) {
	k := key(sweep.Number, uint64(position))
	stored := tx.Bucket(rowBucket).Get(k)
	if stored == nil {
		return nil, lostRow(sweep.Number)
	}
	rows, err := decodeGroup(k, stored)
	results := tx.Bucket(resultBucket)
	for i := 0; i < len(rows) && err == nil; i++ {
		rows[i].Result, err = readResult(results, rows[i].Result.Number)
	}
	return rows, err
}

func readResult(results *bolt.Bucket, number uint64) (Result, error) {
	k := key(number)
	result, err := decodeResult(k, results.Get(k))
	result.Compact = bytes.Clone(result.Compact)
	return result, err
}

// decodeResult returns a result that is valid only within the transaction.
func decodeResult(key, stored []byte) (Result, error) {
	value, err := unseal(key, stored)
	if err != nil {
		return Result{}, err
	}
	detail, size := binary.Uvarint(value)
	if size <= 0 {
		return Result{}, errUndecodable
	}
	return Result{firstNumber(key), detail, value[size:]}, nil
}

// Result returns one result.
func (j *Journal) Result(number uint64) (result Result, err error) {
	err = j.view(func(tx *bolt.Tx) error {
		result, err = readResult(tx.Bucket(resultBucket), number)
		return err
	})
	return result, err
}

// Results visits every result, oldest first. Each is valid only during its visit.
func (j *Journal) Results(visit func(Result) error) error {
	return j.view(func(tx *bolt.Tx) error {
		return tx.Bucket(resultBucket).ForEach(func(k, stored []byte) error {
			j.limitResident(tx)
			result, err := decodeResult(k, stored)
			if err != nil {
				return err
			}
			return visit(result)
		})
	})
}

// DetailReader returns an encoded Detail, which is valid only as long as the reader is.
type DetailReader func(number uint64) ([]byte, error)

// ReadDetails lends a reader of details. It should be quick, since it delays the file's growth.
func (j *Journal) ReadDetails(read func(DetailReader) error) error {
	return j.view(func(tx *bolt.Tx) error {
		details := tx.Bucket(detailBucket)
		return read(func(number uint64) ([]byte, error) { return get(details, key(number)) })
	})
}
