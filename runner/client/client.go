// Package client submits sweeps to a running `coordinator serve` and streams their results.
//
// An error that comes from the coordinator or the connection keeps its gRPC code, for status.Code:
// NotFound for an unknown id, InvalidArgument for a faulty sweep, Unauthenticated for a stale access file,
// and Unavailable when the coordinator cannot be reached.
package client

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/protocol"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

// Client talks to one coordinator. It is safe for concurrent use.
type Client struct {
	conn    *grpc.ClientConn
	service optsweepv1.SweepServiceClient
}

// Dial reads a coordinator's client.access file. The connection is made by the first call, and made again
// whenever it has broken.
func Dial(accessFile string) (*Client, error) {
	a, err := access.Read(accessFile, access.Client)
	if err != nil {
		return nil, err
	}
	conn, err := a.Dial()
	if err != nil {
		return nil, err
	}
	return New(conn), nil
}

// New returns a client on a connection that already carries the client token. Close closes the connection.
func New(conn *grpc.ClientConn) *Client {
	return &Client{conn: conn, service: optsweepv1.NewSweepServiceClient(conn)}
}

// Close ends the connection. Sweeps keep running.
func (c *Client) Close() error { return c.conn.Close() }

// ReadSweep reads and checks a sweep file, with the data files that it names. It refuses a solver with a command,
// which only `coordinator run` starts.
func ReadSweep(path string) (*optsweepv1.Sweep, error) {
	file, err := sweepfile.Load(path)
	if err == nil {
		err = file.Submittable()
	}
	if err != nil {
		return nil, err
	}
	return file.Plan.Sweep(), nil
}

// Submit starts a sweep, and returns once the coordinator has it on disk.
func (c *Client) Submit(ctx context.Context, request *optsweepv1.SubmitRequest) (*optsweepv1.SweepInfo, error) {
	if size := proto.Size(request.GetSweep()); size > plan.MaxBytes { // the coordinator would refuse it only after the upload
		return nil, status.Errorf(codes.InvalidArgument, "the sweep takes %d MiB with its data, and may take %d MiB", size>>20, plan.MaxBytes>>20)
	}
	if err := c.checkUnderstood(ctx, request); err != nil {
		return nil, err
	}
	response, err := c.service.Submit(ctx, request)
	return response.GetSweep(), err
}

// checkUnderstood keeps a request from a coordinator of the first release, which would pass over its newer fields and
// solve another problem. Later ones refuse for themselves.
func (c *Client) checkUnderstood(ctx context.Context, request *optsweepv1.SubmitRequest) error {
	if old, err := c.isFirstRelease(ctx); !old {
		return err
	}
	if used := protocol.Used(request); len(used) > 0 {
		feature, _ := protocol.Describe(used[0])
		return status.Errorf(codes.FailedPrecondition, "the coordinator is of an earlier release, which does not understand %s; upgrade it", feature)
	}
	return nil
}

// isFirstRelease recognises that release's coordinator by the call that it lacks.
func (c *Client) isFirstRelease(ctx context.Context) (bool, error) {
	_, err := c.service.GetServer(ctx, &optsweepv1.GetServerRequest{})
	if status.Code(err) == codes.Unimplemented {
		return true, nil
	}
	return false, err
}

// Sweep describes one sweep.
func (c *Client) Sweep(ctx context.Context, id string) (*optsweepv1.SweepInfo, error) {
	response, err := c.service.GetSweep(ctx, &optsweepv1.GetSweepRequest{Id: id})
	return response.GetSweep(), err
}

// Definition returns a sweep as it was submitted.
func (c *Client) Definition(ctx context.Context, id string) (*optsweepv1.Sweep, error) {
	response, err := c.service.GetSweep(ctx, &optsweepv1.GetSweepRequest{Id: id, WithDefinition: true})
	return response.GetDefinition(), err
}

// Sweeps describes every sweep, oldest first.
func (c *Client) Sweeps(ctx context.Context) ([]*optsweepv1.SweepInfo, error) {
	response, err := c.service.ListSweeps(ctx, &optsweepv1.ListSweepsRequest{})
	return response.GetSweeps(), err
}

// Workers describes the connected workers.
func (c *Client) Workers(ctx context.Context) ([]*optsweepv1.WorkerInfo, error) {
	response, err := c.service.ListWorkers(ctx, &optsweepv1.ListWorkersRequest{})
	return response.GetWorkers(), err
}

// Cancel stops a sweep, which keeps the rows it has, and returns its final state.
func (c *Client) Cancel(ctx context.Context, id string) (*optsweepv1.SweepInfo, error) {
	response, err := c.service.Cancel(ctx, &optsweepv1.CancelRequest{Id: id})
	return response.GetSweep(), err
}

// Delete removes a sweep that has ended, with its rows, and returns it as it was.
func (c *Client) Delete(ctx context.Context, id string) (*optsweepv1.SweepInfo, error) {
	response, err := c.service.Delete(ctx, &optsweepv1.DeleteRequest{Id: id})
	return response.GetSweep(), err
}
