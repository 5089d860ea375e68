package journal

import (
	"bytes"
	"encoding/binary"
	"slices"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Change is what one commit adds.
type Change struct {
	Results []NewResult
	Rows    []NewRows
	Losses  []Losses
	// Sweeps replace the stored descriptions. One that has ended forgets its losses.
	Sweeps []Sweep
}

// NewResult is a result that no row has had before.
type NewResult struct {
	Result
	// EncodedDetail is stored under the number Result.Detail, unless that is 0.
	EncodedDetail []byte
}

// NewRows continues a sweep that has Position rows so far.
type NewRows struct {
	Sweep    uint64
	Position int64
	Rows     []Row
}

// Losses counts the attempts at a task of a running sweep that ended without a result.
type Losses struct {
	Sweep uint64
	Task  string
	// Died counts the workers that died holding it, and Outlasted those whose lifetime ended first.
	Died, Outlasted int
}

// NextResult returns the lowest number that a new result may have.
func (j *Journal) NextResult() uint64 { return j.lastResult + 1 }

// Commit makes a change, all or none, and returns once it is on disk.
func (j *Journal) Commit(c *Change) error {
	err := j.update(func(tx *bolt.Tx) error {
		for _, write := range []func(*bolt.Tx) error{c.writeResults, c.writeRows, c.writeLosses, c.writeSweeps} {
			if err := write(tx); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, added := range c.Rows {
		for _, row := range added.Rows {
			j.resultUses.add(row.Result.Number, 1)
			j.lastResult = max(j.lastResult, row.Result.Number)
		}
	}
	return nil
}

func (c *Change) writeResults(tx *bolt.Tx) error {
	results, details := tx.Bucket(resultBucket), tx.Bucket(detailBucket)
	var buffer [binary.MaxVarintLen64]byte
	for _, r := range c.Results {
		if err := put(results, key(r.Number), binary.AppendUvarint(buffer[:0], r.Detail), r.Compact); err != nil {
			return err
		}
		if r.Detail == 0 {
			continue
		}
		if err := put(details, key(r.Detail), r.EncodedDetail); err != nil {
			return err
		}
	}
	return nil
}

func (c *Change) writeRows(tx *bolt.Tx) error {
	for _, added := range c.Rows {
		position := uint64(added.Position)
		for group := range slices.Chunk(added.Rows, groupRows) {
			if err := put(tx.Bucket(rowBucket), key(added.Sweep, position), encodeGroup(group)); err != nil {
				return err
			}
			position += uint64(len(group))
		}
	}
	return nil
}

func (c *Change) writeLosses(tx *bolt.Tx) error {
	for _, l := range c.Losses {
		if err := put(tx.Bucket(lossBucket), append(key(l.Sweep), l.Task...), key(uint64(l.Died), uint64(l.Outlasted))); err != nil {
			return err
		}
	}
	return nil
}

func (c *Change) writeSweeps(tx *bolt.Tx) error {
	for _, sweep := range c.Sweeps {
		if err := putMessage(tx.Bucket(sweepBucket), key(sweep.Number), sweep.Info); err != nil {
			return err
		}
		if sweep.Info.State == pb.SweepState_SWEEP_STATE_RUNNING {
			continue
		}
		if err := deletePrefix(tx.Bucket(lossBucket), key(sweep.Number)); err != nil {
			return err
		}
	}
	return nil
}

func deletePrefix(b *bolt.Bucket, prefix []byte) error {
	var keys [][]byte
	cursor := b.Cursor()
	for k, _ := cursor.Seek(prefix); bytes.HasPrefix(k, prefix); k, _ = cursor.Next() {
		keys = append(keys, bytes.Clone(k))
	}
	for _, k := range keys {
		if err := b.Delete(k); err != nil {
			return err
		}
	}
	return nil
}

// Losses returns the counts of all running sweeps.
func (j *Journal) Losses() (losses []Losses, err error) {
	err = j.view(func(tx *bolt.Tx) error {
		return tx.Bucket(lossBucket).ForEach(func(k, stored []byte) error {
			value, err := unseal(k, stored)
			if err != nil {
				return err
			}
			if len(k) < numberSize || len(value) < 2*numberSize {
				return errUndecodable
			}
			losses = append(losses, Losses{firstNumber(k), string(k[numberSize:]), int(firstNumber(value)), int(firstNumber(value[numberSize:]))})
			return nil
		})
	})
	return losses, err
}
