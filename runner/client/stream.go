package client

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	patience   = time.Minute
	retryDelay = 100 * time.Millisecond
)

// Watch yields a sweep's progress, and those of its new rows that pass the request's filter, until the sweep ends.
// The last response has its final state.
// If the coordinator goes away after the first response, Watch waits about a minute for it, and then continues
// without missing or repeating a row. An error ends the sequence.
func (c *Client) Watch(ctx context.Context, request *optsweepv1.WatchRequest) iter.Seq2[*optsweepv1.WatchResponse, error] {
	return func(yield func(*optsweepv1.WatchResponse, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		next := proto.CloneOf(request)
		for retries := 0; ; retries-- {
			stream, skip, err := c.openWatch(ctx, next)
			for err == nil {
				var response *optsweepv1.WatchResponse
				if response, err = stream.Recv(); err != nil {
					break
				}
				rows := filtered(response.Rows, request.GetFilter())
				skipped := min(skip, int64(len(rows)))
				skip -= skipped
				response.Rows = rows[skipped:]
				next.Offset += int64(len(response.Rows))
				retries = int(patience / retryDelay)
				if !yield(response, nil) {
					return
				}
			}
			if errors.Is(err, io.EOF) {
				return
			}
			if status.Code(err) != codes.Unavailable || retries == 0 {
				yield(nil, err)
				return
			}
			select {
			case <-time.After(retryDelay):
			case <-ctx.Done(): // the next call reports it
			}
		}
	}
}

// openWatch starts a stream, and says how many of its matching rows the caller must leave out itself. A coordinator
// of the first release would count every row towards the offset, so it is asked for all of them.
func (c *Client) openWatch(ctx context.Context, request *optsweepv1.WatchRequest) (stream optsweepv1.SweepService_WatchClient, skip int64, err error) {
	request = proto.CloneOf(request)
	if request.GetOffset() > 0 && proto.Size(request.GetFilter()) > 0 {
		old, err := c.isFirstRelease(ctx)
		if err != nil {
			return nil, 0, err
		}
		if old {
			skip, request.Offset = request.Offset, 0
		}
	}
	stream, err = c.service.Watch(ctx, request)
	return stream, skip, err
}

// Results yields the rows that a sweep has now and that pass the request's filter, in the sweep's own order.
// An error ends the sequence.
func (c *Client) Results(ctx context.Context, request *optsweepv1.ResultsRequest) iter.Seq2[*optsweepv1.Row, error] {
	return func(yield func(*optsweepv1.Row, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stream, err := c.service.Results(ctx, request)
		for err == nil {
			var response *optsweepv1.ResultsResponse
			response, err = stream.Recv()
			for _, row := range filtered(response.GetRows(), request.GetFilter()) {
				if !yield(row, nil) {
					return
				}
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(nil, err)
		}
	}
}

// filtered applies a filter again, since a coordinator of the first release ignores it.
func filtered(rows []*optsweepv1.Row, f *optsweepv1.RowFilter) []*optsweepv1.Row {
	return slices.DeleteFunc(rows, func(row *optsweepv1.Row) bool {
		return excludes(f.GetProblems(), row.Problem) || excludes(f.GetSolvers(), row.Solver) ||
			excludes(f.GetStatuses(), row.Result.GetStatus()) || excludes(f.GetSizes(), row.N)
	})
}

func excludes[T comparable](choices []T, value T) bool {
	return len(choices) > 0 && !slices.Contains(choices, value)
}
