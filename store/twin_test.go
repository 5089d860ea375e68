package store

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// twin is a sweep as a naive store would keep it.
type twin struct {
	id               string
	fresh, cancelled bool
	log              []*pb.Row
}

// story does random things to a store and to its naive twins.
type story struct {
	t        *testing.T
	random   *rand.Rand
	dir      string
	store    *Store
	twins    []*twin
	computed int
}

const storyRows = 2*blockRows + 40

func TestAgreesWithANaiveStore(t *testing.T) {
	for seed := range uint64(6) {
		s := &story{t: t, random: rand.New(rand.NewPCG(seed, 0)), dir: t.TempDir()}
		s.open()
		for range 60 {
			s.step()
		}
		check(t, s.store.Close())
	}
}

func (s *story) open() {
	s.store = mustOpen(s.t, s.dir)
	s.store.memory.budget = 0 // so that sweeps leave memory and return
}

func (s *story) step() {
	action := s.random.IntN(24)
	if action < 2 || len(s.twins) == 0 {
		s.twins = append(s.twins, &twin{id: mustCreate(s.t, s.store, storyRows, action == 0), fresh: action == 0})
	}
	w := s.twins[s.random.IntN(len(s.twins))]
	switch action {
	case 2:
		check(s.t, s.store.Close())
		s.open()
	case 3:
		check(s.t, s.store.CompactAndClose())
		s.open()
	case 4, 5:
		_, err := s.store.End(w.id, pb.SweepState_SWEEP_STATE_CANCELLED, "")
		check(s.t, err)
		w.cancelled = true
	case 6, 7, 8:
		if w.cancelled || len(w.log) == storyRows {
			_, err := s.store.Delete(w.id)
			check(s.t, err)
			s.twins = slices.DeleteFunc(s.twins, func(other *twin) bool { return other == w })
			return
		}
	default:
		s.write(w)
	}
	s.compare(w)
}

// write commits some rows of distinct tasks. Rows 2k and 2k+1 share one.
func (s *story) write(w *twin) {
	check(s.t, s.store.Write(func(b *Batch) {
		for _, task := range s.random.Perm(storyRows / 2)[:s.random.IntN(storyRows/2)] {
			index := int64(2*task + s.random.IntN(2))
			s.computed++
			statuses := []pb.Status{pb.Status_STATUS_CONVERGED, pb.Status_STATUS_STALLED, pb.Status_STATUS_ERROR, pb.Status_STATUS_TIME_LIMIT}
			computed := result(fmt.Sprint(task), statuses[s.random.IntN(len(statuses))], float64(s.computed))
			labels := &pb.Row{Index: index, Problem: strings.Repeat("p", 1+task/20), Solver: fmt.Sprint(index % 2), N: int64(task % 3)}
			if !w.cancelled && !slices.ContainsFunc(w.log, func(r *pb.Row) bool { return r.Index == index }) {
				want := proto.CloneOf(labels)
				want.Result, want.Reused = s.expect(w, computed)
				w.log = append(w.log, want)
			}
			outcome, found := b.Stored(w.id, computed.TaskId, true)
			if !found {
				outcome = b.Computed(computed)
			}
			b.Add(w.id, labels, outcome)
		}
	}))
}

// expect searches every row of every sweep. A later result has a higher f.
func (s *story) expect(w *twin, computed *pb.Result) (result *pb.Result, reused bool) {
	for _, other := range s.twins {
		for _, row := range other.log {
			switch r := row.Result; {
			case string(r.TaskId) != string(computed.TaskId):
			case other == w && !row.Reused:
				return r, false
			case !w.fresh && (r.Status == pb.Status_STATUS_CONVERGED || r.Status == pb.Status_STATUS_STALLED) && r.F > result.GetF():
				result = r
			}
		}
	}
	return cmp.Or(result, proto.CloneOf(computed)), result != nil
}

func some[T any](random *rand.Rand, choices ...T) (chosen []T) {
	for range random.IntN(2) * random.IntN(4) {
		chosen = append(chosen, choices[random.IntN(len(choices))])
	}
	return chosen
}

func (s *story) compare(w *twin) {
	f := &pb.RowFilter{
		Problems: some(s.random, "p", "pp", "ppp", "q"), Solvers: some(s.random, "0", "1"), Sizes: some[int64](s.random, 0, 1, 2),
		Statuses: some(s.random, pb.Status_STATUS_CONVERGED, pb.Status_STATUS_ERROR),
	}
	want := slices.DeleteFunc(slices.Clone(w.log), func(r *pb.Row) bool {
		return f.Problems != nil && !slices.Contains(f.Problems, r.Problem) || f.Solvers != nil && !slices.Contains(f.Solvers, r.Solver) ||
			f.Sizes != nil && !slices.Contains(f.Sizes, r.N) || f.Statuses != nil && !slices.Contains(f.Statuses, r.Result.Status)
	})
	offset := s.random.IntN(len(want) + 1)
	if got := watched(s.t, s.store, &pb.WatchRequest{Id: w.id, Offset: int64(offset), Content: full, Filter: f}); !sameRows(got, want[offset:]) {
		s.t.Fatalf("with %v the watch gives %d rows, which are not the %d wanted", f, len(got), len(want)-offset)
	}
	slices.SortFunc(want, func(a, b *pb.Row) int { return cmp.Compare(a.Index, b.Index) })
	if got := collect(s.t, s.store, &pb.ResultsRequest{Id: w.id, Content: full, Filter: f}); !sameRows(got, want) {
		s.t.Fatalf("with %v there are %d results, which are not the %d wanted", f, len(got), len(want))
	}
	info, _ := s.store.Sweep(w.id)
	if info.DoneRows != int64(len(w.log)) || (info.State == pb.SweepState_SWEEP_STATE_FINISHED) != (len(w.log) == storyRows) {
		s.t.Fatalf("with %d rows the sweep is %v", len(w.log), info)
	}
}

// populate sets every field that the message has, and adds one from some later release.
func populate(m protoreflect.Message) {
	value := func(field protoreflect.FieldDescriptor, zero protoreflect.Value) protoreflect.Value {
		if field.Message() != nil {
			populate(zero.Message())
			return zero
		}
		text := string(field.FullName())
		for _, v := range []any{true, int32(1), int64(1), uint32(1), uint64(1), float32(0.5), 0.5, text, []byte(text), protoreflect.EnumNumber(1)} {
			if fmt.Sprintf("%T", v) == fmt.Sprintf("%T", zero.Interface()) {
				return protoreflect.ValueOf(v)
			}
		}
		panic(field)
	}
	for i := range m.Descriptor().Fields().Len() {
		switch field := m.Descriptor().Fields().Get(i); {
		case field.IsMap():
			entries := m.Mutable(field).Map()
			entries.Set(value(field.MapKey(), field.MapKey().Default()).MapKey(), value(field.MapValue(), entries.NewValue()))
		case field.IsList():
			list := m.Mutable(field).List()
			list.Append(value(field, list.NewElement()))
		default:
			m.Set(field, value(field, m.NewField(field)))
		}
	}
	m.SetUnknown(protowire.AppendString(protowire.AppendTag(nil, 999, protowire.BytesType), "a field of the future"))
}

func TestEveryFieldSurvives(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	id := mustCreate(t, s, 3, false)
	var want []*pb.Row
	check(t, s.Write(func(b *Batch) {
		for index := range int64(3) {
			row := &pb.Row{}
			populate(row.ProtoReflect())
			row.Index, row.Reused = index, false
			want = append(want, proto.CloneOf(row))
			b.Add(id, row, b.Computed(row.Result))
		}
	}))
	for range 2 {
		if got := allRows(t, s, id); !sameRows(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
		check(t, s.Close())
		s = mustOpen(t, dir)
	}
	check(t, s.Close())
}
