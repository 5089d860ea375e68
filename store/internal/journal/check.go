package journal

import (
	"fmt"

	bolt "go.etcd.io/bbolt"
)

// check reads the whole file, notices any record that is corrupt or missing, and counts the references to what is
// shared. For format 1 it stops at the checksums, since the migration reads all the rest.
func (j *Journal) check() error {
	sweeps, err := j.Sweeps()
	if err != nil {
		return err
	}
	j.lastSweep = uint64(len(sweeps))
	return j.view(func(tx *bolt.Tx) error {
		if err := j.checkRecords(tx); err != nil || j.format == 1 {
			return err
		}
		if err := j.countBlobUses(tx, sweeps); err != nil {
			return err
		}
		references, err := j.countResultUses(tx, sweeps)
		if err != nil {
			return err
		}
		return j.checkResults(tx, references)
	})
}

func (j *Journal) checkRecords(tx *bolt.Tx) (err error) {
	for fault := range tx.Check() { // must be drained
		err = fmt.Errorf("%w: %.200s", ErrDamaged, fault.Error())
	}
	for _, name := range bucketsOf[j.format] {
		if err != nil {
			break
		}
		err = tx.Bucket(name).ForEach(func(k, stored []byte) (err error) {
			j.limitResident(tx)
			if stored == nil && j.format > 1 {
				_, err = getBlob(tx, k)
			} else {
				_, err = unseal(k, stored)
			}
			return err
		})
	}
	return err
}

func (j *Journal) countBlobUses(tx *bolt.Tx, sweeps []Sweep) error {
	for _, sweep := range sweeps {
		if sweep.Info == nil {
			continue
		}
		names, err := blobsOf(tx, sweep.Number)
		if err != nil {
			return err
		}
		for name := range names {
			if tx.Bucket(blobBucket).Bucket(name[:]) == nil {
				return errLostData
			}
			j.blobUses[name]++
		}
	}
	return nil
}

// countResultUses returns the number of rows, with those of deleted sweeps that are not yet purged.
func (j *Journal) countResultUses(tx *bolt.Tx, sweeps []Sweep) (references int64, err error) {
	rowsOf := map[uint64]int64{}
	err = tx.Bucket(rowBucket).ForEach(func(k, stored []byte) error {
		rows, err := decodeGroup(k, stored)
		for _, row := range rows {
			j.resultUses.add(row.Result.Number, 1)
		}
		rowsOf[firstNumber(k)] += int64(len(rows))
		references += int64(len(rows))
		return err
	})
	if err != nil {
		return 0, err
	}
	for _, sweep := range sweeps {
		if sweep.Info != nil && rowsOf[sweep.Number] != sweep.Info.DoneRows {
			return 0, lostRow(sweep.Number)
		}
	}
	return references, nil
}

var errLostDetail = fmt.Errorf("%w: a result has lost its detail", ErrDamaged)

// checkResults requires that the results there are account for every reference, and have their details.
func (j *Journal) checkResults(tx *bolt.Tx, references int64) error {
	details := tx.Bucket(detailBucket)
	err := tx.Bucket(resultBucket).ForEach(func(k, stored []byte) error {
		j.limitResident(tx)
		result, err := decodeResult(k, stored)
		if err != nil {
			return err
		}
		if result.Detail != 0 && details.Get(key(result.Detail)) == nil {
			return errLostDetail
		}
		references -= int64(j.resultUses.of(result.Number))
		j.lastResult = result.Number
		return nil
	})
	if err == nil && references != 0 {
		return fmt.Errorf("%w: a row has lost its result", ErrDamaged)
	}
	return err
}
