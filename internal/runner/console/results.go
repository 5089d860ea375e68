package console

import (
	"context"
	"io"

	"github.com/optsweep/optsweep/internal/report"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

// WriteRows prints the rows that a sweep has now.
func WriteRows(ctx context.Context, w io.Writer, c *client.Client, id string, format report.Format) error {
	out := report.NewWriter(w, format)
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

// WriteRanking ranks a sweep's solvers by the rows that it has now.
func WriteRanking(ctx context.Context, w io.Writer, c *client.Client, id string, by report.Measure) error {
	definition, err := c.Definition(ctx, id)
	if err != nil {
		return err
	}
	ranking := report.NewRanking(definition.Solvers, by)
	for row, err := range c.Results(ctx, &pb.ResultsRequest{Id: id}) {
		if err != nil {
			return err
		}
		ranking.Add(row)
	}
	return ranking.Write(w)
}
