package console

import (
	"io"
	"iter"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Rows is the answer of a server or a store to a request for results.
type Rows = iter.Seq2[*pb.Row, error]

// WriteRows prints rows.
func WriteRows(w io.Writer, rows Rows, format output.Format) error {
	out := output.NewWriter(w, format)
	for row, err := range rows {
		if err == nil {
			err = out.Write(row)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteRanking ranks solvers by their rows, and writes their Troubles on notes.
func WriteRanking(w, notes io.Writer, rows Rows, ranking *output.Ranking) error {
	var troubles Troubles
	for row, err := range rows {
		if err != nil {
			return err
		}
		ranking.Add(row)
		troubles.Add(row)
	}
	defer troubles.Write(notes)
	return ranking.Write(w)
}
