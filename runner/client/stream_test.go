package client

import (
	"net"
	"slices"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// firstRelease ignores filters, and breaks its first stream before row 9. Its odd rows are those of cg.
type firstRelease struct {
	pb.UnimplementedSweepServiceServer
	broken bool
}

func (s *firstRelease) Watch(request *pb.WatchRequest, stream pb.SweepService_WatchServer) error {
	for i := request.Offset; i < 12; i++ {
		if i == 9 && !s.broken {
			s.broken = true
			return status.Error(codes.Unavailable, "restarting")
		}
		row := &pb.Row{Index: i, Solver: []string{"lbfgs", "cg"}[i%2]}
		if err := stream.Send(&pb.WatchResponse{Rows: []*pb.Row{row}}); err != nil {
			return err
		}
	}
	return nil
}

func TestOffsetCountsMatchingRowsOnTheFirstRelease(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := grpc.NewServer()
	pb.RegisterSweepServiceServer(server, &firstRelease{})
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	c := New(conn)
	defer c.Close()

	var got []int64
	for response, err := range c.Watch(t.Context(), &pb.WatchRequest{Offset: 2, Filter: &pb.RowFilter{Solvers: []string{"cg"}}}) {
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range response.Rows {
			got = append(got, row.Index)
		}
	}
	if want := []int64{5, 7, 9, 11}; !slices.Equal(got, want) {
		t.Errorf("got the rows %v, want %v", got, want)
	}
}
