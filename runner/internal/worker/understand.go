package worker

import (
	"cmp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

// The coordinator sends a worker only what it has announced. Should that fail, the worker stops with the reason:
// carrying on would solve another problem, and connecting again would get it the same message.

// checkUnderstood refuses a message whose tasks have a field that this build does not know.
func checkUnderstood(m *pb.WorkResponse) (err error) {
	for _, p := range m.Problems {
		err = cmp.Or(err, protocol.CheckKnown(p))
	}
	for _, s := range m.Solvers {
		err = cmp.Or(err, protocol.CheckKnown(s))
	}
	// Looking into a task takes as long as a short solve, and neighbours mostly differ in their values alone.
	if len(m.Leases) > 0 {
		err = cmp.Or(err, protocol.CheckKnown(m.Leases[0].Task))
	}
	if err != nil {
		return notUnderstood(err)
	}
	return nil
}

// isUndecodable reports whether gRPC failed to decode a message. It gives that no code of its own.
func isUndecodable(err error) bool {
	return status.Code(err) == codes.Internal && strings.Contains(err.Error(), "unmarshal")
}

func notUnderstood(cause error) error {
	return status.Errorf(codes.FailedPrecondition, "this worker (optsweep %s) cannot read its tasks: %s; install the coordinator's release",
		version.String(), status.Convert(cause).Message())
}
