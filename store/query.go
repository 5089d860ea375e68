package store

import (
	"cmp"
	"context"
	"iter"
	"slices"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store/internal/journal"
)

// pageBytes is the size at which a page of rows is closed. It keeps reads of the journal short, and a page within the
// processor's cache while it is encoded, sent and decoded.
const pageBytes = 1 << 17

// Results yields the rows that a sweep has now and that pass the request's filter, in the sweep's own order.
// They have their details, with points and histories, if the request's content is full. An error ends the sequence.
func (s *Store) Results(request *pb.ResultsRequest) iter.Seq2[*pb.Row, error] {
	return func(yield func(*pb.Row, error) bool) {
		_, places, err := s.rowsSince(request, 0)
		slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.index(), b.index()) })
		for err == nil && len(places) > 0 {
			var page []byte
			var decoded pb.WatchResponse
			if page, _, err = s.readPage(request, places); err != nil {
				break
			}
			if err = journal.Decode(page, &decoded); err != nil {
				break
			}
			for _, row := range decoded.Rows {
				if !yield(row, nil) {
					return
				}
			}
			places = places[len(decoded.Rows):]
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
		for news, err := range s.Relay(ctx, request) {
			if err == nil {
				decoded := &pb.WatchResponse{}
				err = journal.Decode(news.ProtoReflect().GetUnknown(), decoded)
				decoded.Sweep, news = news.Sweep, decoded
			}
			if !yield(news, err) || err != nil {
				return
			}
		}
	}
}

// Relay is Watch for a server, which only sends the responses on. Their rows stay encoded, as unknown fields, and are
// ordinary rows to whoever receives them.
func (s *Store) Relay(ctx context.Context, request *pb.WatchRequest) iter.Seq2[*pb.WatchResponse, error] {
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
		page, count, err := s.readPage(request, places)
		if err != nil {
			yield(nil, err)
			return false
		}
		news := &pb.WatchResponse{Sweep: info}
		news.ProtoReflect().SetUnknown(page)
		if !yield(news, nil) {
			return false
		}
		places = places[count:]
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

// readPage returns the first of the rows as an encoded WatchResponse, and their number. Only their details come from
// the journal.
func (s *Store) readPage(request rowRequest, places []place) (page []byte, count int, err error) {
	if request.GetContent() != pb.RowContent_ROW_CONTENT_FULL {
		return encodePage(places, nil)
	}
	err = s.journal.ReadDetails(func(details journal.DetailReader) error {
		page, count, err = encodePage(places, details)
		return err
	})
	if err != nil {
		return nil, 0, s.readError(request.GetId(), err)
	}
	return page, count, nil
}

// encodePage leaves the details out if it has no reader for them.
func encodePage(places []place, details journal.DetailReader) (page []byte, count int, err error) {
	const usualRowBytes = 384
	page = make([]byte, 0, min(len(places)*usualRowBytes, pageBytes+usualRowBytes))
	var message, scratch []byte
	for ; count < len(places) && len(page) < pageBytes; count++ {
		p := places[count]
		var detail []byte
		if number := p.block.rows[p.row].detail; details != nil && number != 0 {
			if detail, err = details(number); err != nil {
				return nil, 0, err
			}
			if detail == nil {
				detail = []byte{}
			}
		}
		message = p.block.appendRow(message[:0], p.row, detail, &scratch)
		page = appendField(page, rowsField, message)
	}
	return page, count, nil
}
