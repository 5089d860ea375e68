package journal

import (
	"bytes"
	"errors"

	bolt "go.etcd.io/bbolt"
)

// purgeRows is about how many rows one commit removes. Results of other sweeps are committed in between.
const purgeRows = 20_000

// Delete makes a sweep vanish, with the data that no other has. It leaves an empty description, so that sweeps stay
// numbered without gaps. The rows remain until they are purged.
func (j *Journal) Delete(sweep uint64) error {
	var blobs map[hash]bool
	err := j.update(func(tx *bolt.Tx) (err error) {
		if blobs, err = blobsOf(tx, sweep); err != nil {
			return err
		}
		for name := range blobs {
			if j.blobUses[name] > 1 {
				continue
			}
			if err := tx.Bucket(blobBucket).DeleteBucket(name[:]); err != nil {
				return err
			}
		}
		return errors.Join(put(tx.Bucket(sweepBucket), key(sweep)), tx.Bucket(definitionBucket).Delete(key(sweep)))
	})
	if err != nil {
		return err
	}
	for name := range blobs {
		j.blobUses[name]--
		if j.blobUses[name] == 0 {
			delete(j.blobUses, name)
		}
	}
	return nil
}

// Purge removes some rows of a deleted sweep, and the results that no other row has, which it returns.
// It reports whether it found any rows.
func (j *Journal) Purge(sweep uint64) (removed []Result, found bool, err error) {
	keys, released, err := j.nextToPurge(sweep)
	if err != nil || len(keys) == 0 {
		return nil, false, err
	}
	err = j.update(func(tx *bolt.Tx) error {
		results, details := tx.Bucket(resultBucket), tx.Bucket(detailBucket)
		for number, rows := range released {
			if j.resultUses.of(number) > rows {
				continue
			}
			result, err := readResult(results, number)
			if err != nil {
				return err
			}
			if err := errors.Join(results.Delete(key(number)), details.Delete(key(result.Detail))); err != nil {
				return err
			}
			removed = append(removed, result)
		}
		for _, k := range keys {
			if err := tx.Bucket(rowBucket).Delete(k); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, false, err
	}
	for number, rows := range released {
		j.resultUses.add(number, -rows)
	}
	return removed, true, nil
}

// nextToPurge returns the keys of a sweep's first groups of rows, and how many of those rows have each result.
func (j *Journal) nextToPurge(sweep uint64) (keys [][]byte, released map[uint64]int, err error) {
	released = map[uint64]int{}
	err = j.view(func(tx *bolt.Tx) error {
		cursor, count := tx.Bucket(rowBucket).Cursor(), 0
		for k, stored := cursor.Seek(key(sweep)); firstNumber(k) == sweep && count < purgeRows; k, stored = cursor.Next() {
			rows, err := decodeGroup(k, stored)
			if err != nil {
				return err
			}
			for _, row := range rows {
				released[row.Result.Number]++
			}
			keys, count = append(keys, bytes.Clone(k)), count+len(rows)
		}
		return nil
	})
	return keys, released, err
}
