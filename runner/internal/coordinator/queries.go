package coordinator

import (
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store"
)

// storeStatus gives an error of the store its gRPC code.
func storeStatus(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, store.ErrNotFound):
		return status.Error(codes.NotFound, err.Error())
	case errors.Is(err, store.ErrRunning):
		return status.Error(codes.FailedPrecondition, err.Error()+"; cancel it first")
	case errors.Is(err, store.ErrFull):
		return status.Error(codes.ResourceExhausted, err.Error())
	case errors.Is(err, store.ErrDamaged):
		return status.Error(codes.DataLoss, "the store is "+err.Error())
	}
	return status.Error(codes.Internal, err.Error())
}

// Watch reads the store at the client's own pace, so nothing is buffered for a slow one.
func (s *sweepService) Watch(request *pb.WatchRequest, stream pb.SweepService_WatchServer) error {
	if request.Offset < 0 {
		return status.Errorf(codes.InvalidArgument, "offset %d is negative", request.Offset)
	}
	for offset := request.Offset; ; {
		info, changed, err := s.config.Store.Sweep(request.Id)
		var rows []*pb.Row
		if err == nil && request.Content != pb.RowContent_ROW_CONTENT_NONE && offset < info.DoneRows {
			rows, err = s.config.Store.Log(request.Id, offset, request.Content == pb.RowContent_ROW_CONTENT_FULL)
			rows = rows[:min(int64(len(rows)), info.DoneRows-offset)]
		}
		if err != nil {
			return storeStatus(err)
		}
		if err := stream.Send(&pb.WatchResponse{Sweep: info, Rows: rows}); err != nil {
			return err
		}
		if offset += int64(len(rows)); len(rows) > 0 && offset < info.DoneRows {
			continue
		}
		if info.State != pb.SweepState_SWEEP_STATE_RUNNING {
			return nil
		}
		select {
		case <-changed:
		case <-stream.Context().Done():
			return stream.Context().Err()
		}
	}
}

func (s *sweepService) Results(request *pb.ResultsRequest, stream pb.SweepService_ResultsServer) error {
	if request.Content == pb.RowContent_ROW_CONTENT_NONE {
		_, _, err := s.config.Store.Sweep(request.Id)
		return storeStatus(err)
	}
	for rows, err := range s.config.Store.Rows(request.Id, request.Content == pb.RowContent_ROW_CONTENT_FULL) {
		if err != nil {
			return storeStatus(err)
		}
		if err := stream.Send(&pb.ResultsResponse{Rows: rows}); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweepService) GetSweep(_ context.Context, request *pb.GetSweepRequest) (*pb.GetSweepResponse, error) {
	info, _, err := s.config.Store.Sweep(request.Id)
	response := &pb.GetSweepResponse{Sweep: s.hub.describe(info)}
	if err == nil && request.WithDefinition {
		response.Definition, err = s.config.Store.Definition(request.Id)
	}
	return response, storeStatus(err)
}

func (s *sweepService) ListSweeps(context.Context, *pb.ListSweepsRequest) (*pb.ListSweepsResponse, error) {
	sweeps := s.config.Store.Sweeps()
	for i, info := range sweeps {
		sweeps[i] = s.hub.describe(info)
	}
	return &pb.ListSweepsResponse{Sweeps: sweeps}, nil
}

func (s *sweepService) ListWorkers(context.Context, *pb.ListWorkersRequest) (*pb.ListWorkersResponse, error) {
	return &pb.ListWorkersResponse{Workers: s.hub.workers()}, nil
}
