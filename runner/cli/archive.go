package cli

import (
	"context"
	"iter"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

// serverArchive is a running server as a source of results, for the span of one command.
type serverArchive struct {
	ctx    context.Context
	client *client.Client
	sweeps []*pb.SweepInfo
}

// openServer lists the server's sweeps. The caller closes its client.
func openServer(ctx context.Context, accessFile string) (*serverArchive, error) {
	c, err := client.Dial(accessFile)
	if err != nil {
		return nil, badInput(err)
	}
	sweeps, err := c.Sweeps(ctx)
	if err != nil {
		_ = c.Close()
		return nil, explainAnswer(err, accessFile)
	}
	return &serverArchive{ctx, c, sweeps}, nil
}

func (s *serverArchive) Sweeps() []*pb.SweepInfo { return s.sweeps }

func (s *serverArchive) Definition(id string) (*pb.Sweep, error) {
	return s.client.Definition(s.ctx, id)
}

func (s *serverArchive) Results(request *pb.ResultsRequest) iter.Seq2[*pb.Row, error] {
	return s.client.Results(s.ctx, request)
}
