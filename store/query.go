package store

import (
	"cmp"
	"context"
	"iter"
	"slices"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store/internal/journal"
)

// pageBytes is the size at which a page of rows is closed. It keeps ordinary messages well under the 4 MiB that gRPC
// clients accept by default, and reads of the journal short.
const pageBytes = 1 << 20

// Results yields the rows that a sweep has now and that pass the request's filter, in the sweep's own order.
// They have their details, with points and histories, if the request's content is full. An error ends the sequence.
func (s *Store) Results(request *pb.ResultsRequest) iter.Seq2[*pb.Row, error] {
	return func(yield func(*pb.Row, error) bool) {
		_, places, err := s.rowsSince(request, 0)
		slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.index(), b.index()) })
		for err == nil && len(places) > 0 {
			var rows []*pb.Row
			rows, err = s.readPage(request, places)
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
			places = places[len(rows):]
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// Watch yields a sweep's progress, and the rows that pass the request's filter in the order they were stored, until
// the sweep or ctx ends. The first response comes at once. A slow reader delays nobody. An error ends the sequence.
func (s *Store) Watch(ctx context.Context, request *pb.WatchRequest) iter.Seq2[*pb.WatchResponse, error] {
	return func(yield func(*pb.WatchResponse, error) bool) {
		position, skip := int64(0), max(0, request.GetOffset())
		for {
			at, places, err := s.rowsSince(request, position)
			if err != nil {
				yield(nil, err)
				return
			}
			skipped := min(skip, int64(len(places)))
			position, skip = at.sweep.info.DoneRows, skip-skipped
			if !s.yieldPages(request, at.sweep.info, places[skipped:], yield) || !at.sweep.running() {
				return
			}
			select {
			case <-at.changed:
			case <-ctx.Done():
				yield(nil, ctx.Err())
				return
			}
		}
	}
}

// yieldPages yields at least one response, and reports whether the sequence goes on.
func (s *Store) yieldPages(request rowRequest, info *pb.SweepInfo, places []place, yield func(*pb.WatchResponse, error) bool) bool {
	for {
		rows, err := s.readPage(request, places)
		if err != nil {
			yield(nil, err)
			return false
		}
		if !yield(&pb.WatchResponse{Sweep: info, Rows: rows}, nil) {
			return false
		}
		places = places[len(rows):]
		if len(places) == 0 {
			return true
		}
	}
}

// rowRequest is what the two requests have in common.
type rowRequest interface {
	GetId() string
	GetContent() pb.RowContent
	GetFilter() *pb.RowFilter
}

// rowsSince finds the rows that a request asks for, among those that arrived from a position on.
func (s *Store) rowsSince(request rowRequest, position int64) (snapshot, []place, error) {
	if request.GetContent() == pb.RowContent_ROW_CONTENT_NONE {
		at, err := s.snapshot(request.GetId())
		return at, nil, err
	}
	at, err := s.snapshotWithRows(request.GetId())
	if err != nil {
		return at, nil, err
	}
	return at, at.choose(request.GetFilter(), position), nil
}

// readPage decodes the first of the rows. Only their details come from the journal.
func (s *Store) readPage(request rowRequest, places []place) (rows []*pb.Row, err error) {
	if request.GetContent() != pb.RowContent_ROW_CONTENT_FULL {
		return decodePage(places, nil)
	}
	err = s.journal.ReadDetails(func(details journal.DetailReader) error {
		rows, err = decodePage(places, details)
		return err
	})
	if err != nil {
		return nil, s.readError(request.GetId(), err)
	}
	return rows, nil
}

// decodePage leaves the details out if it has no reader for them.
func decodePage(places []place, details journal.DetailReader) (rows []*pb.Row, err error) {
	var buffer []byte
	for size := 0; len(rows) < len(places) && size < pageBytes; {
		p := places[len(rows)]
		row, rowSize, err := p.block.decode(p.row, &buffer)
		if err != nil {
			return nil, err
		}
		rows, size = append(rows, row), size+rowSize
		number := p.block.rows[p.row].detail
		if details == nil || number == 0 {
			continue
		}
		detail, err := details(number)
		if err != nil {
			return nil, err
		}
		row.Result.Detail = &pb.Detail{}
		if err := journal.Decode(detail, row.Result.Detail); err != nil {
			return nil, err
		}
		size += len(detail)
	}
	return rows, nil
}
