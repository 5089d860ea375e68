package browser

import (
	"context"
	"sync"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
	"github.com/optsweep/optsweep/runner/internal/worker"
	"github.com/optsweep/optsweep/store"
)

// Cluster is a real coordinator in this process, whose worker runs a task only when the test allows it.
type Cluster struct {
	Client *client.Client

	t       *testing.T
	access  access.Access
	parts   sync.WaitGroup
	permits sync.Map // a channel for each method
}

// StartCluster starts a coordinator that lasts as long as the test.
func StartCluster(t *testing.T) *Cluster {
	c := &Cluster{t: t}
	s, err := store.Open(t.TempDir())
	c.check(err)
	endpoint, err := access.ListenPrivate()
	c.check(err)
	conn, err := endpoint.Client.Dial()
	c.check(err)
	c.Client, c.access = client.New(conn), endpoint.Worker
	c.parts.Go(func() {
		_ = coordinator.Serve(t.Context(), coordinator.Config{Store: s, Endpoint: endpoint, Lease: time.Hour})
	})
	t.Cleanup(func() {
		_ = c.Client.Close()
		c.parts.Wait()
		endpoint.Client.RemoveSocket()
		c.check(s.Close())
	})
	return c
}

func (c *Cluster) check(err error) {
	if c.t.Helper(); err != nil {
		c.t.Fatal(err)
	}
}

// Submit submits the text of a sweep file, and returns its id.
func (c *Cluster) Submit(text string) string {
	file, err := sweepfile.Parse("sweep.yaml", []byte(text), ".")
	c.check(err)
	info, err := c.Client.Submit(c.t.Context(), &pb.SubmitRequest{Sweep: file.Plan.Sweep()})
	c.check(err)
	return info.Id
}

// StartWorker starts a worker with a slot for every task of a small sweep.
func (c *Cluster) StartWorker(name string) {
	const slots, memory = 16, 1 << 30
	config := worker.Solving(name, slots, memory)
	newExecutor := config.NewExecutor
	config.NewExecutor = func() worker.Executor { return gated{newExecutor(), c} }
	config.Access = func() (access.Access, error) { return c.access, nil }
	c.parts.Go(func() { _ = worker.Run(c.t.Context(), config) })
}

// Allow lets so many more tasks of a method run.
func (c *Cluster) Allow(method string, tasks int) {
	for range tasks {
		c.permitsOf(method) <- struct{}{}
	}
}

func (c *Cluster) permitsOf(method string) chan struct{} {
	permits, _ := c.permits.LoadOrStore(method, make(chan struct{}, 1000))
	return permits.(chan struct{})
}

type gated struct {
	worker.Executor
	cluster *Cluster
}

func (g gated) Run(ctx context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
	select {
	case <-g.cluster.permitsOf(task.GetSolver().GetMethod()):
	case <-ctx.Done():
	}
	return g.Executor.Run(ctx, task, problem)
}
