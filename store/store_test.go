package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

type failer interface {
	Helper()
	Fatal(args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t failer, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	return s
}

func mustCreate(t failer, s *Store, rows int64, fresh bool) string {
	t.Helper()
	info, err := s.Create(&pb.Sweep{Name: "test", Seed: 7}, &pb.SweepInfo{TotalRows: rows, Fresh: fresh, NumericalVersion: 1})
	check(t, err)
	return info.Id
}

func result(task string, status pb.Status, x ...float64) *pb.Result {
	return &pb.Result{TaskId: []byte(task), Status: status, F: x[0], Detail: &pb.Detail{X: x}}
}

const full = pb.RowContent_ROW_CONTENT_FULL

func collect(t failer, s *Store, request *pb.ResultsRequest) (rows []*pb.Row) {
	t.Helper()
	for row, err := range s.Results(request) {
		check(t, err)
		rows = append(rows, row)
	}
	return rows
}

func allRows(t failer, s *Store, id string) []*pb.Row {
	t.Helper()
	return collect(t, s, &pb.ResultsRequest{Id: id, Content: full})
}

// watched returns what a watch yields before it would have to wait.
func watched(t failer, s *Store, request *pb.WatchRequest) (rows []*pb.Row) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for news, err := range s.Watch(ctx, request) {
		if !errors.Is(err, context.Canceled) {
			check(t, err)
			rows = append(rows, news.Rows...)
		}
	}
	return rows
}

func sameRows(a, b []*pb.Row) bool {
	return slices.EqualFunc(a, b, func(x, y *pb.Row) bool { return proto.Equal(x, y) })
}

func TestPagesAreBoundedAndResultsComeFromOneMoment(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	defer s.Close()
	id := mustCreate(t, s, 600, false)
	add := func(indices ...int64) {
		check(t, s.Write(func(b *Batch) {
			for _, i := range indices {
				b.Add(id, &pb.Row{Index: i}, b.Computed(result(fmt.Sprint(i), pb.Status_STATUS_CONVERGED, make([]float64, pageBytes/20)...)))
			}
		}))
	}
	add(512, 3, 256, 255, 1, 0, 300)
	var got []int64
	for row, err := range s.Results(&pb.ResultsRequest{Id: id, Content: full}) {
		check(t, err)
		got = append(got, row.Index)
		add(int64(400 + len(got)))
	}
	if want := []int64{0, 1, 3, 255, 256, 300, 512}; !slices.Equal(got, want) {
		t.Errorf("got rows %v, want %v", got, want)
	}
	for news, err := range s.Watch(t.Context(), &pb.WatchRequest{Id: id, Content: full}) {
		if check(t, err); len(news.Rows) != 3 {
			t.Errorf("a page holds %d rows that each take two fifths of it", len(news.Rows))
		}
		break
	}
	if detail := collect(t, s, &pb.ResultsRequest{Id: id})[0].Result.Detail; detail != nil {
		t.Error("a compact row carries its detail")
	}
}

func TestNothingIsVisibleUnlessCommitted(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	id := mustCreate(t, s, 2, false)
	before, err := s.snapshot(id)
	check(t, err)
	err = s.Write(func(b *Batch) {
		b.Add(id, &pb.Row{}, b.Computed(result("a", pb.Status_STATUS_CONVERGED, 1)))
		s.journal.Close() // the commit fails
	})
	select {
	case <-before.changed:
		t.Error("watchers were woken")
	default:
	}
	if info, _ := s.Sweep(id); err == nil || info.DoneRows != 0 || len(collect(t, s, &pb.ResultsRequest{Id: id})) > 0 {
		t.Errorf("error %v, %d rows", err, info.DoneRows)
	}
}

func TestQueriesNeedOnlyTheTables(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	id := fill(t, s, 0, 1000).Id
	check(t, s.journal.Close())
	if got := len(collect(t, s, &pb.ResultsRequest{Id: id})) + len(watched(t, s, &pb.WatchRequest{Id: id})); got != 2000 {
		t.Errorf("without the journal, results and watch give %d rows", got)
	}
}

func TestWatcherGetsEachRowOnceWhileTheyArrive(t *testing.T) {
	const rows = 3 * blockRows
	s := mustOpen(t, t.TempDir())
	defer s.Close()
	id := mustCreate(t, s, rows, false)
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for first := int64(0); first < rows; first += 24 {
			err := s.Write(func(b *Batch) {
				for i := first; i < first+24; i++ {
					b.Add(id, &pb.Row{Index: i, N: i % 2}, b.Computed(result(fmt.Sprint(i), pb.Status_STATUS_CONVERGED, 1)))
				}
			})
			if err != nil {
				t.Error(err)
			}
		}
	})
	next := int64(2*100 + 1)
	for news, err := range s.Watch(t.Context(), &pb.WatchRequest{Id: id, Offset: 100, Filter: &pb.RowFilter{Sizes: []int64{1}}}) {
		check(t, err)
		for _, row := range news.Rows {
			if row.Index != next {
				t.Fatalf("got row %d, want %d", row.Index, next)
			}
			next += 2
		}
	}
	if next != rows+1 {
		t.Errorf("the watch ended before row %d", next)
	}
}

func TestLossesLastAsLongAsTheirSweep(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	first, second := mustCreate(t, s, 1, false), mustCreate(t, s, 1, false)
	check(t, s.Write(func(b *Batch) {
		b.SetLosses(first, []byte("task"), 1, 0)
		b.SetLosses(first, []byte("task"), 3, 2)
		b.SetLosses(second, []byte("task"), 1, 1)
	}))
	_, err := s.End(second, pb.SweepState_SWEEP_STATE_CANCELLED, "")
	check(t, err)
	for range 2 {
		check(t, s.Write(func(b *Batch) {
			if died, outlasted := b.Losses(first, []byte("task")); died != 3 || outlasted != 2 {
				t.Errorf("got the counts %d and %d", died, outlasted)
			}
			if died, _ := b.Losses(first, []byte("tas")); died != 0 {
				t.Errorf("another task has %d losses", died)
			}
		}))
		check(t, s.Close())
		s = mustOpen(t, dir)
	}
	check(t, s.Close())
	if got := records(t, dir, "losses"); got != 1 {
		t.Errorf("%d counts are stored", got)
	}
}

func TestUnknownIDs(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	defer s.Close()
	mustCreate(t, s, 1, false)
	for _, id := range []string{"", "0", "2", "01", "-1", "one"} {
		if _, err := s.Sweep(id); !errors.Is(err, ErrNotFound) {
			t.Errorf("%q: %v", id, err)
		}
	}
}

func BenchmarkWriteByTheHundred(b *testing.B) {
	s := mustOpen(b, b.TempDir())
	defer s.Close()
	id := mustCreate(b, s, int64(b.N), false)
	for i := 0; i < b.N; {
		check(b, s.Write(func(batch *Batch) {
			for end := min(i+100, b.N); i < end; i++ {
				batch.Add(id, &pb.Row{Index: int64(i)}, batch.Computed(result(fmt.Sprint(i), pb.Status_STATUS_CONVERGED, make([]float64, 40)...)))
			}
		}))
	}
}
