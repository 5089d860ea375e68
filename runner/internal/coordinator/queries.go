package coordinator

import (
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/store"
)

// storeStatus gives an error of the store its gRPC code.
func storeStatus(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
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
	for news, err := range s.config.Store.Relay(stream.Context(), request) {
		if err != nil {
			return storeStatus(err)
		}
		rows := news.ProtoReflect().GetUnknown()
		if err := access.SendWith(stream, &pb.WatchResponse{Sweep: news.Sweep}, rows); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweepService) Results(request *pb.ResultsRequest, stream pb.SweepService_ResultsServer) error {
	page, size := &pb.ResultsResponse{}, 0
	for row, err := range s.config.Store.Results(request) {
		if err != nil {
			return storeStatus(err)
		}
		page.Rows, size = append(page.Rows, row), size+proto.Size(row)
		if size < messageBytes {
			continue
		}
		if err := stream.Send(page); err != nil {
			return err
		}
		page, size = &pb.ResultsResponse{}, 0
	}
	if len(page.Rows) == 0 {
		return nil
	}
	return stream.Send(page)
}

func (s *sweepService) GetSweep(_ context.Context, request *pb.GetSweepRequest) (*pb.GetSweepResponse, error) {
	info, err := s.config.Store.Sweep(request.Id)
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
