package coordinator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

// sweepService serves clients.
type sweepService struct {
	pb.UnimplementedSweepServiceServer
	config Config
	ledger *ledger
	hub    *hub
}

func (s *sweepService) Submit(ctx context.Context, request *pb.SubmitRequest) (*pb.SubmitResponse, error) {
	p, err := checkRequest(ctx, request)
	if err != nil {
		return nil, err
	}
	var info *pb.SweepInfo
	if request.Resume {
		info, err = s.resumeEqual(p, request.Fresh)
	}
	if info == nil && err == nil {
		info, err = s.config.Store.Create(request.Sweep, &pb.SweepInfo{
			TotalRows: int64(p.Len()), Fresh: request.Fresh, NumericalVersion: minimize.NumericalVersion, Priority: request.Priority,
		})
		if err == nil {
			s.config.Log.Info("sweep submitted", "sweep", info.Id, "rows", info.TotalRows)
			s.start(info, p)
		}
	}
	return &pb.SubmitResponse{Sweep: info}, storeStatus(err)
}

func (s *sweepService) start(info *pb.SweepInfo, p *plan.Plan) {
	j := newJob(info.Id, p, s.config.MemoryLimit)
	j.priority = info.Priority
	s.ledger.submit(j)
}

// resumeEqual continues the latest unfinished submission of the plan's sweep. It returns nil if there is none.
func (s *sweepService) resumeEqual(p *plan.Plan, fresh bool) (*pb.SweepInfo, error) {
	for _, info := range slices.Backward(s.config.Store.Sweeps()) {
		if info.TotalRows != int64(p.Len()) || info.Name != p.Sweep().Name {
			continue
		}
		definition, err := s.config.Store.Definition(info.Id)
		if err != nil {
			return nil, err
		}
		definition.Source = p.Sweep().Source // a new comment in the file makes no new sweep
		if !proto.Equal(definition, p.Sweep()) {
			continue
		}
		// A later submission supersedes the earlier ones, however it ended.
		if info.State != pb.SweepState_SWEEP_STATE_RUNNING || fresh && !info.Fresh {
			break
		}
		if resumed, err := s.resume(info, p); !resumed {
			return nil, err
		}
		return info, nil
	}
	return nil, nil
}

func (s *sweepService) resumeAll() error {
	for _, info := range s.config.Store.Sweeps() {
		if info.State != pb.SweepState_SWEEP_STATE_RUNNING {
			continue
		}
		definition, err := s.config.Store.Definition(info.Id)
		if err != nil {
			return err
		}
		if p, fault := plan.New(definition); fault != nil {
			err = s.abandon(info, fault)
		} else {
			_, err = s.resume(info, p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errOtherTasks = errors.New("the release that began it gave it other tasks")

// resume continues a stored sweep, unless its new rows would not be comparable with those it has.
func (s *sweepService) resume(info *pb.SweepInfo, p *plan.Plan) (resumed bool, err error) {
	if info.NumericalVersion != minimize.NumericalVersion {
		return false, s.abandon(info, fmt.Errorf("it began under numerical version %d, and this release has %d",
			info.NumericalVersion, minimize.NumericalVersion))
	}
	if info.TotalRows != int64(p.Len()) {
		return false, s.abandon(info, errOtherTasks)
	}
	for row, err := range s.config.Store.Results(&pb.ResultsRequest{Id: info.Id}) {
		if err != nil {
			return false, err
		}
		if id := p.TaskID(int(row.Index)); !bytes.Equal(id[:], row.Result.TaskId) {
			return false, s.abandon(info, errOtherTasks)
		}
	}
	s.config.Log.Info("sweep resumed", "sweep", info.Id, "rows", info.TotalRows, "done", info.DoneRows)
	s.start(info, p)
	return true, nil
}

func (s *sweepService) abandon(info *pb.SweepInfo, cause error) error {
	s.config.Log.Warn("sweep keeps its rows but cannot be continued", "sweep", info.Id, "reason", cause.Error())
	_, err := s.config.Store.End(info.Id, pb.SweepState_SWEEP_STATE_FAILED, fmt.Sprintf("%v; submit it again", cause))
	return err
}

func (s *sweepService) Cancel(_ context.Context, request *pb.CancelRequest) (*pb.CancelResponse, error) {
	info, err := s.config.Store.End(request.Id, pb.SweepState_SWEEP_STATE_CANCELLED, "")
	s.ledger.rush()
	return &pb.CancelResponse{Sweep: info}, storeStatus(err)
}

func (s *sweepService) Delete(_ context.Context, request *pb.DeleteRequest) (*pb.DeleteResponse, error) {
	info, err := s.config.Store.Delete(request.Id)
	if info != nil {
		s.config.Log.Info("sweep deleted", "sweep", info.Id)
	}
	return &pb.DeleteResponse{Sweep: info}, storeStatus(err)
}
