package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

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
	info, err := s.Create(&pb.Sweep{Name: "test", Seed: 7}, rows, fresh, 1)
	check(t, err)
	return info.Id
}

func result(task string, status pb.Status, x ...float64) *pb.Result {
	return &pb.Result{TaskId: []byte(task), Status: status, F: x[0], Detail: &pb.Detail{X: x}}
}

func allRows(t failer, s *Store, id string, details bool) (rows []*pb.Row) {
	t.Helper()
	for page, err := range s.Rows(id, details) {
		check(t, err)
		rows = append(rows, page...)
	}
	return rows
}

func scanned(t failer, s *Store, id string) (rows []*pb.Row) {
	t.Helper()
	for row, err := range s.Scan(id, true) {
		check(t, err)
		rows = append(rows, row)
	}
	return rows
}

func sameRows(a, b []*pb.Row) bool {
	return slices.EqualFunc(a, b, func(x, y *pb.Row) bool { return proto.Equal(x, y) })
}

// twin is a sweep as a naive store would keep it.
type twin struct {
	id        string
	fresh     bool
	cancelled bool
	log       []*pb.Row
	byIndex   map[int64]*pb.Row
}

func TestAgreesWithMapsAcrossRestarts(t *testing.T) {
	const rows = 6
	statuses := []pb.Status{pb.Status_STATUS_CONVERGED, pb.Status_STATUS_STALLED, pb.Status_STATUS_ERROR,
		pb.Status_STATUS_TIME_LIMIT, pb.Status_STATUS_SKIPPED}
	root, cases := t.TempDir(), 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		dir := fmt.Sprint(root, "/", cases)
		s := mustOpen(t, dir)
		defer func() { s.Close() }()
		var twins []*twin
		reusable := map[string]*pb.Result{}
		for step := range 30 {
			s.db.NoSync = true
			action := rapid.IntRange(0, 14).Draw(t, "action")
			if action < 3 || len(twins) == 0 {
				twins = append(twins, &twin{id: mustCreate(t, s, rows, action == 0), fresh: action == 0, byIndex: map[int64]*pb.Row{}})
			}
			w := rapid.SampledFrom(twins).Draw(t, "sweep")
			switch action {
			case 3:
				check(t, s.Close())
				s = mustOpen(t, dir)
				continue
			case 4:
				_, err := s.End(w.id, pb.SweepState_SWEEP_STATE_CANCELLED, "")
				check(t, err)
				w.cancelled = true
			}
			index := rapid.Int64Range(0, rows-1).Draw(t, "index")
			task := fmt.Sprint(index / 2) // pairs of rows share a task
			computed := result(task, rapid.SampledFrom(statuses[:2+action%4]).Draw(t, "status"), float64(step))

			want := &pb.Row{Index: index, Result: proto.CloneOf(computed)}
			if sibling := w.byIndex[index^1]; sibling != nil {
				want.Result, want.Reused = sibling.Result, sibling.Reused
			} else if earlier := reusable[task]; earlier != nil && !w.fresh {
				want.Result, want.Reused = earlier, true
			}
			if !w.cancelled && w.byIndex[index] == nil {
				w.byIndex[index], w.log = want, append(w.log, want)
				if want.Result.F == float64(step) && slices.Contains(statuses[:2], want.Result.Status) {
					reusable[task] = want.Result
				}
			}
			check(t, s.Write(func(b *Batch) {
				outcome, found := b.Stored(w.id, []byte(task), true)
				if !found {
					outcome = b.Computed(computed)
				}
				b.Add(w.id, &pb.Row{Index: index}, outcome)
			}))

			var ordered []*pb.Row
			for _, i := range slices.Sorted(maps.Keys(w.byIndex)) {
				ordered = append(ordered, w.byIndex[i])
			}
			if got := allRows(t, s, w.id, true); !sameRows(got, ordered) {
				t.Fatalf("rows are %v, want %v", got, ordered)
			}
			if got := scanned(t, s, w.id); !sameRows(got, ordered) {
				t.Fatalf("the scan gives %v, want %v", got, ordered)
			}
			offset := len(w.log) / 2
			if got, err := s.Log(w.id, int64(offset), true); err != nil || !sameRows(got, w.log[offset:]) {
				t.Fatalf("the log is %v (%v), want %v", got, err, w.log[offset:])
			}
			info, _, _ := s.Sweep(w.id)
			if info.DoneRows != int64(len(w.log)) || (info.State == pb.SweepState_SWEEP_STATE_FINISHED) != (len(w.log) == rows) {
				t.Fatalf("with %d rows the sweep is %v", len(w.log), info)
			}
		}
	})
}

func TestPagesAreBoundedAndComeFromOneMoment(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	defer s.Close()
	id := mustCreate(t, s, 600, false)
	add := func(indices ...int64) {
		check(t, s.Write(func(b *Batch) {
			for _, i := range indices {
				b.Add(id, &pb.Row{Index: i}, b.Computed(result(fmt.Sprint(i), pb.Status_STATUS_CONVERGED, make([]float64, 50_000)...)))
			}
		}))
	}
	add(512, 3, 256, 255, 1, 0, 300)
	var got []int64
	for page, err := range s.Rows(id, true) {
		check(t, err)
		if len(page) > 3 {
			t.Errorf("a page holds %d rows of 400 kB", len(page))
		}
		for _, row := range page {
			got = append(got, row.Index)
		}
		add(int64(400 + len(got)))
	}
	if want := []int64{0, 1, 3, 255, 256, 300, 512}; !slices.Equal(got, want) {
		t.Errorf("got rows %v, want %v", got, want)
	}
	if detail := allRows(t, s, id, false)[0].Result.Detail; detail != nil {
		t.Error("a compact row carries its detail")
	}
}

func TestNothingIsVisibleUnlessCommitted(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	id := mustCreate(t, s, 2, false)
	_, changed, _ := s.Sweep(id)
	err := s.Write(func(b *Batch) {
		b.Add(id, &pb.Row{}, b.Computed(result("a", pb.Status_STATUS_CONVERGED, 1)))
		s.Close() // the commit fails
	})
	select {
	case <-changed:
		t.Error("watchers were woken")
	default:
	}
	if info, _, _ := s.Sweep(id); err == nil || info.DoneRows != 0 {
		t.Errorf("error %v, %d rows", err, info.DoneRows)
	}
}

func TestUnknownIDs(t *testing.T) {
	s := mustOpen(t, t.TempDir())
	defer s.Close()
	mustCreate(t, s, 1, false)
	for _, id := range []string{"", "0", "2", "01", "-1", "one"} {
		if _, _, err := s.Sweep(id); !errors.Is(err, ErrNotFound) {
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
