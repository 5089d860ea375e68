package console

import (
	"context"
	"io"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

// WriteRows prints the rows that a sweep has now.
func WriteRows(ctx context.Context, w io.Writer, c *client.Client, id string, format output.Format) error {
	out := output.NewWriter(w, format)
	for row, err := range c.Results(ctx, &pb.ResultsRequest{Id: id, Content: Content(format)}) {
		if err == nil {
			err = out.Write(row)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteRanking ranks a sweep's solvers by the rows that it has now, and writes their Troubles on notes.
func WriteRanking(ctx context.Context, w, notes io.Writer, c *client.Client, id string, ranking *output.Ranking) error {
	var troubles Troubles
	for row, err := range c.Results(ctx, &pb.ResultsRequest{Id: id}) {
		if err != nil {
			return err
		}
		ranking.Add(row)
		troubles.Add(row)
	}
	defer troubles.Write(notes)
	return ranking.Write(w)
}
