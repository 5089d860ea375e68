package console

import (
	"io"
	"iter"
	"slices"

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
		if len(ranking.Only) == 0 || slices.Contains(ranking.Only, row.Solver) {
			troubles.Add(row)
		}
	}
	comparison, err := ranking.Write(w)
	if comparison != nil {
		troubles.OmitSuccessful(comparison)
	}
	troubles.Write(notes)
	return err
}
