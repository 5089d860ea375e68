package coordinator

import (
	"context"
	"strings"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/runner/internal/worker"
)

// outlive starts a worker that ends its lifetime once it has spent nearly all of it on the gate's task.
func (s *server) outlive(g *gate) {
	expire := make(chan struct{})
	config := s.workerConfig(g.before(converge))
	config.Expire, config.Born = expire, time.Now().Add(time.Hour) // so that however slow this machine, the task has had all of its life
	stop := s.background(func(ctx context.Context) error { return worker.Run(ctx, config) })
	s.await(g.reached)
	close(expire)
	s.onlyWorker("the drain", func(w *pb.WorkerInfo) bool { return w.Draining })
	stop()
	s.eventually("its leaving", func() bool { return s.counts.Workers.Load() == 0 })
}

func TestTaskThatOutlastsEveryWorkerGoesLastAndGetsARow(t *testing.T) {
	s, endless := serve(t), newGate(0)
	sweep := grid(100, "a")
	sweep.Problems = append(sweep.Problems, &pb.ProblemEntry{
		Name: "large", Dimensions: []int64{100_000}, Problem: &pb.Problem{Minimize: "sum(i=1..n, x[i]^2)", Start: &pb.Point{Repeat: []float64{1}}},
	})
	id := s.submit(&pb.SubmitRequest{Sweep: sweep})
	s.outlive(endless)
	s.awaitReason(id, "a on large (n = 100000, start standard, row 100) has outlasted the lifetime of 1 worker")
	for range schedule.MaxOutlasted - 1 {
		s.outlive(endless)
		s.until(id, 100)
	}
	info, rows := s.finish(id)
	if r := rows[100].Result; info.ErrorRows != 1 || !strings.Contains(r.Message, "outlasted the lifetime of 3 workers") {
		t.Errorf("%d errors; the long task has %v", info.ErrorRows, r)
	}
}
