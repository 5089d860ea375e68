package coordinator

import (
	"context"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

// awaitReason waits until a sweep gives a reason for waiting that holds the text.
func (s *server) awaitReason(id, text string) {
	s.t.Helper()
	s.eventually(text, func() bool {
		info, _ := s.Sweep(s.ctx, id)
		return slices.ContainsFunc(info.GetWaits(), func(w *pb.Wait) bool { return w.Blocked && strings.Contains(w.Reason, text) })
	})
}

func TestWorkerGetsOnlyTasksThatItUnderstands(t *testing.T) {
	s := serve(t)
	hello := &pb.Hello{Name: "older", Slots: 8, NumericalVersion: minimize.NumericalVersion}
	hello.Features = slices.DeleteFunc(protocol.Features(), func(feature string) bool { return feature == "field:Problem.lower" })
	older, _ := s.rawHello(hello)
	sweep := grid(1, "a")
	sweep.Problems = append(sweep.Problems, grid(1).Problems...)
	sweep.Problems[0].Name, sweep.Problems[0].Problem.Lower = "bounded", &pb.Point{Repeat: []float64{0}}
	sweep.Problems[0].Problem.Quadratic.Values[0] = 3
	id := s.submit(&pb.SubmitRequest{Sweep: sweep})
	m, err := older.Recv()
	if check(t, err); len(m.Leases) != 1 || m.Problems[0].Problem.Lower != nil {
		t.Fatalf("the older worker got %v", m)
	}
	check(t, older.Send(&pb.WorkRequest{Completions: []*pb.Completion{{Lease: m.Leases[0].Number, Result: outcome(m.Leases[0].Task, pb.Status_STATUS_STALLED)}}}))
	s.awaitReason(id, "no worker understands the field Problem.lower; upgrade")
	s.addWorker(converge)
	s.finish(id)
	s.wantRuns(1)
}

func TestWorkerOfALaterProtocolIsRefused(t *testing.T) {
	err := checkHello(&pb.Hello{Slots: 1, NumericalVersion: minimize.NumericalVersion, ProtocolVersion: protocol.Version + 1})
	if status.Code(err) != codes.FailedPrecondition || !strings.Contains(err.Error(), "upgrade the coordinator first") {
		t.Errorf("got %v", err)
	}
}

func TestSweepWithAnUnknownFieldIsRefused(t *testing.T) {
	s, sweep := serve(t), grid(1, "a")
	sweep.Problems[0].Problem.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 1))
	_, err := s.Submit(s.ctx, &pb.SubmitRequest{Sweep: sweep})
	if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), "field 99 of Problem") {
		t.Errorf("got %v", err)
	}
}

func TestAbandonedSubmissionMakesNoSweep(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	// A service without a store would panic if it went on.
	if _, err := new(sweepService).Submit(ctx, &pb.SubmitRequest{Sweep: grid(1, "a")}); status.Code(err) != codes.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestImpossibleResultBecomesAnError(t *testing.T) {
	s := serve(t)
	s.addWorker(func(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
		result := outcome(task, pb.Status_STATUS_CONVERGED)
		switch task.Replicate {
		case 1:
			result.FEvals = -5
		case 2:
			result.Detail.X = []float64{1, 2}
		}
		return result
	})
	info, rows := s.finish(s.submit(&pb.SubmitRequest{Sweep: grid(3, "a")}))
	first, second := rows[0].Result, rows[1].Result
	if info.ErrorRows != 2 || first.FEvals != 0 || !strings.Contains(first.Message, "f_evals = -5") || !strings.Contains(second.Message, "x has 2") {
		t.Errorf("the rows are %v", rows)
	}
}
