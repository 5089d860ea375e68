package journal

import (
	"bytes"
	"encoding/binary"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"
)

// Format 1 has no blobs, results or losses, and differs from format 2 in two buckets:
//
//	definitions: sweep -> Sweep
//	rows:        sweep, position -> uvarint detail number (0 for none), Row with its Result but no detail
//
// Rows that share a result share its detail, so the detail's number serves as the result's.
// A reader takes such a file as it is. A writer migrates it.

func readFormat1Definition(tx *bolt.Tx, sweep uint64) ([]byte, error) {
	return get(tx.Bucket(definitionBucket), key(sweep))
}

func readFormat1Rows(tx *bolt.Tx, sweep Sweep, position int64) (rows []Row, err error) {
	end := min(position+groupRows, sweep.Info.DoneRows)
	cursor := tx.Bucket(rowBucket).Cursor()
	for k, stored := cursor.Seek(key(sweep.Number, uint64(position))); position < end; k, stored = cursor.Next() {
		if !bytes.Equal(k, key(sweep.Number, uint64(position))) {
			return nil, lostRow(sweep.Number)
		}
		value, err := unseal(k, stored)
		if err != nil {
			return nil, err
		}
		row, err := decodeFormat1Row(value)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
		position++
	}
	return rows, nil
}

// decodeFormat1Row parts a row's result from its labels without decoding either.
func decodeFormat1Row(value []byte) (row Row, err error) {
	const resultField = 6
	detail, size := binary.Uvarint(value)
	if size <= 0 {
		return row, errUndecodable
	}
	row.Result = Result{Number: detail, Detail: detail}
	for rest := value[size:]; len(rest) > 0; {
		number, _, size := protowire.ConsumeField(rest)
		if size < 0 {
			return row, errUndecodable
		}
		if number == resultField {
			compact, _ := protowire.ConsumeBytes(rest[protowire.SizeTag(resultField):])
			row.Result.Compact = bytes.Clone(compact)
		} else {
			row.Labels = append(row.Labels, rest[:size]...)
		}
		rest = rest[size:]
	}
	return row, nil
}

// migrate replaces a file of format 1 by its copy in the present format, and closes the journal.
func (j *Journal) migrate() error {
	return j.replace(func(db *bolt.DB) error {
		m := &migration{from: j, to: newJournal(db, "")}
		if err := m.to.update(writeFormat); err != nil {
			return err
		}
		return m.copySweeps()
	})
}

type migration struct {
	from, to   *Journal
	lastNumber uint64 // results without a detail get numbers after those of all details
}

func (m *migration) copySweeps() error {
	sweeps, err := m.from.Sweeps()
	if err != nil {
		return err
	}
	err = m.from.view(func(tx *bolt.Tx) error {
		last, _ := tx.Bucket(detailBucket).Cursor().Last()
		m.lastNumber = firstNumber(last)
		return nil
	})
	for i := 0; i < len(sweeps) && err == nil; i++ {
		err = m.copySweep(sweeps[i])
	}
	return err
}

func (m *migration) copySweep(sweep Sweep) error {
	if sweep.Info == nil {
		return m.to.update(func(tx *bolt.Tx) error { return put(tx.Bucket(sweepBucket), key(sweep.Number)) })
	}
	definition, err := m.from.Definition(sweep.Number)
	if err != nil {
		return err
	}
	if err := m.to.Create(sweep, definition); err != nil {
		return err
	}
	position := int64(0)
	return m.from.Rows(sweep, func(rows []Row) error {
		for len(rows) > 0 {
			count, err := m.copyRows(NewRows{sweep.Number, position, rows})
			if err != nil {
				return err
			}
			rows, position = rows[count:], position+int64(count)
		}
		return nil
	})
}

// copyRows commits the first of the rows, as many as have about copyBytes of details, and returns their number.
func (m *migration) copyRows(added NewRows) (count int, err error) {
	var change Change
	err = m.from.ReadDetails(func(read DetailReader) error {
		copied := map[uint64]bool{}
		for size := 0; count < len(added.Rows) && size < copyBytes; count++ {
			result := &added.Rows[count].Result
			if copied[result.Number] || m.to.resultUses.of(result.Number) > 0 {
				continue
			}
			var detail []byte
			if result.Detail == 0 {
				m.lastNumber++
				result.Number = m.lastNumber
			} else if detail, err = read(result.Detail); err != nil {
				return errLostDetail
			}
			change.Results = append(change.Results, NewResult{*result, bytes.Clone(detail)})
			copied[result.Number] = true
			size += len(detail)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	added.Rows = added.Rows[:count]
	change.Rows = []NewRows{added}
	return count, m.to.Commit(&change)
}
