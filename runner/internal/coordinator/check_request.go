package coordinator

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

// checkRequest plans a submitted sweep. It fails as soon as the client or the server gives up, so that neither waits
// for a slow check, and no sweep is made whose id nobody will hear.
func checkRequest(ctx context.Context, request *pb.SubmitRequest) (*plan.Plan, error) {
	if err := protocol.CheckKnown(request); err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "%v (optsweep %s); upgrade the coordinator", err, version.String())
	}
	var p *plan.Plan
	checked := make(chan error, 1)
	go func() {
		var err error
		p, err = plan.CheckUntil(ctx, request.Sweep)
		checked <- err
	}()
	select {
	case err := <-checked:
		if err != nil && ctx.Err() == nil {
			return nil, status.Error(codes.InvalidArgument, err.Error())
		}
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return nil, status.FromContextError(err).Err()
	}
	return p, nil
}
