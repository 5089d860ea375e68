package coordinator

import (
	"context"
	"net"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
)

// slowLink returns the workers' access through a relay that carries about 200 kB a second each way.
func (s *server) slowLink() func() (access.Access, error) {
	a, err := s.workerAccess()
	check(s.t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(s.t, err)
	s.t.Cleanup(func() { listener.Close() })
	relay := func(to, from net.Conn) {
		defer to.Close()
		packet := make([]byte, 2000)
		for n, err := from.Read(packet); err == nil; n, err = from.Read(packet) {
			_, _ = to.Write(packet[:n]) // the other direction sees a closed connection
			time.Sleep(10 * time.Millisecond)
		}
	}
	go func(address string) {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", address); err == nil {
				go relay(near, far)
				go relay(far, near)
			}
		}
	}(a.Address)
	a.Address = listener.Addr().String()
	return func() (access.Access, error) { return a, nil }
}

func TestMessagesMayTakeLongerThanTheLease(t *testing.T) {
	t.Parallel()
	const lease, numbers = 2 * time.Second, 100_000 // which take twice that
	s := newServer(t, t.TempDir(), lease)
	sweep := grid(1, "a")
	sweep.Problems[0].Problem = &pb.Problem{
		Minimize: "sum(i=1..rows, (x[1] - y[i])^2)", Start: &pb.Point{Repeat: []float64{1}},
		Data: map[string]*pb.Array{"y": {Values: make([]float64, numbers)}},
	}
	id := s.submit(&pb.SubmitRequest{Sweep: sweep})
	config := s.workerConfig(func(_ context.Context, task *pb.Task, _ *pb.Problem) *pb.Result {
		result := outcome(task, pb.Status_STATUS_CONVERGED)
		result.Detail.Multipliers = make([]float64, numbers)
		return result
	})
	config.Access, config.IdleExit = s.slowLink(), lease // nor is a worker idle meanwhile
	check(t, s.runWorker(config)())
	if info, err := s.Sweep(s.ctx, id); err != nil || info.DoneRows != 1 || s.counts.LostWorkers.Load() > 0 {
		t.Errorf("the sweep is at %v, %v, and %d workers were lost", info, err, s.counts.LostWorkers.Load())
	}
}
