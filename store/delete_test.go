package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// fill makes a finished sweep of the tasks from first on, reusing what it can.
func fill(t failer, s *Store, first, count int) *pb.SweepInfo {
	t.Helper()
	id := mustCreate(t, s, int64(count), false)
	check(t, s.Write(func(b *Batch) {
		for i := range count {
			task := fmt.Sprint(first + i)
			outcome, found := b.Stored(id, []byte(task), true)
			if !found {
				outcome = b.Computed(result(task, pb.Status_STATUS_CONVERGED, float64(first+i)))
			}
			b.Add(id, &pb.Row{Index: int64(i), Problem: "rosenbrock", Start: fmt.Sprint("perturb=0.1 #", i/2), Solver: fmt.Sprint("solver ", i%2)}, outcome)
		}
	}))
	info, err := s.Sweep(id)
	check(t, err)
	return info
}

// inspect looks into the file of a store that is closed.
func inspect(t failer, dir string, look func(*bolt.Tx)) {
	db, err := bolt.Open(filepath.Join(dir, FileName), 0, &bolt.Options{ReadOnly: true})
	check(t, err)
	defer db.Close()
	check(t, db.View(func(tx *bolt.Tx) error {
		look(tx)
		return nil
	}))
}

func records(t failer, dir, bucket string) (count int) {
	inspect(t, dir, func(tx *bolt.Tx) { count = tx.Bucket([]byte(bucket)).Stats().KeyN })
	return count
}

func usedBytes(t failer, dir string) (size int64) {
	inspect(t, dir, func(tx *bolt.Tx) { size = tx.Size() })
	return size
}

func TestDeleteKeepsWhatOtherSweepsShare(t *testing.T) {
	for _, ending := range []string{"stays open", "reopens", "crashes halfway"} {
		dir := t.TempDir()
		s := mustOpen(t, dir)
		fill(t, s, 0, 10)
		second := fill(t, s, 5, 10)
		want := allRows(t, s, second.Id)
		var err error
		if ending == "crashes halfway" {
			_, err = s.unlist("1")
		} else {
			_, err = s.Delete("1")
		}
		if check(t, err); ending != "stays open" {
			check(t, s.Close())
			s = mustOpen(t, dir)
		}
		if _, err := s.Delete("1"); !errors.Is(err, ErrNotFound) || len(s.Sweeps()) != 1 || !sameRows(allRows(t, s, second.Id), want) {
			t.Errorf("%s: deleting again gives %v, and the sweeps are %v", ending, err, s.Sweeps())
		}
		third := fill(t, s, 0, 15)
		if third.Id != "3" || third.ReusedRows != 10 {
			t.Errorf("%s: the next sweep is %v", ending, third)
		}
		_, err = s.Delete(third.Id)
		check(t, err)
		if _, err := s.Delete(mustCreate(t, s, 1, false)); !errors.Is(err, ErrRunning) {
			t.Errorf("deleting a running sweep gives %v", err)
		}
		check(t, s.Close())
		if results, details := records(t, dir, "results"), records(t, dir, "details"); results != 10 || details != 10 {
			t.Errorf("%s: %d results and %d details are left", ending, results, details)
		}
		check(t, mustOpen(t, dir).Close())
	}
}

func TestDeleteFreesSpaceAndEndsAReaderCleanly(t *testing.T) {
	const rows = 30_000 // more than one commit removes
	dir := t.TempDir()
	var sizes []int64
	for round := range 2 {
		s := mustOpen(t, dir)
		info := fill(t, s, round*rows, rows)
		var last error
		for row, err := range s.Results(&pb.ResultsRequest{Id: info.Id, Content: full}) {
			if last = err; row != nil && row.Index == 0 {
				_, err := s.Delete(info.Id)
				check(t, err)
			}
		}
		check(t, s.Close())
		if !errors.Is(last, ErrNotFound) {
			t.Errorf("the reader got %v", last)
		}
		for _, bucket := range []string{"rows", "results", "details", "blobs"} {
			if count := records(t, dir, bucket); count > 0 {
				t.Errorf("%d %s are left", count, bucket)
			}
		}
		sizes = append(sizes, usedBytes(t, dir))
	}
	if sizes[1] > sizes[0]*5/4 {
		t.Errorf("the store grew from %d to %d bytes", sizes[0], sizes[1])
	}
}

// withTable returns a sweep whose problems each have their own copy of one table of 800 kB.
func withTable(name string, problems int) *pb.Sweep {
	table := make([]float64, 100_000)
	for i := range table {
		table[i] = math.Sqrt(float64(i))
	}
	definition := &pb.Sweep{Name: name}
	for k := range problems {
		problem := &pb.Problem{Minimize: fmt.Sprint("x[1] - y[", k, "]"), Data: map[string]*pb.Array{"y": {Values: table}}}
		definition.Problems = append(definition.Problems, &pb.ProblemEntry{Name: fmt.Sprint(name, k), Problem: problem})
	}
	return definition
}

func TestSharedDataIsStoredOnceAndGoesWithItsLastSweep(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	definitions := []*pb.Sweep{withTable("a", 10), withTable("a", 10), withTable("b", 1), withTable("c", 0)}
	definitions[3].Arrays = []*pb.Array{{Values: definitions[0].Problems[0].Problem.Data["y"].Values, Id: []byte("id")}}
	for _, definition := range definitions {
		_, err := s.Create(definition, &pb.SweepInfo{})
		check(t, err)
	}
	check(t, s.Close())
	if size := usedBytes(t, dir); size > 900_000 {
		t.Errorf("22 copies of a table of 800 kB take %d bytes", size)
	}
	for i, want := range definitions {
		s = mustOpen(t, dir)
		got, err := s.Definition(fmt.Sprint(i + 1))
		if check(t, err); !proto.Equal(got, want) {
			t.Errorf("sweep %d has another definition", i+1)
		}
		_, err = s.Delete(fmt.Sprint(i + 1))
		check(t, errors.Join(err, s.CompactAndClose()))
	}
	if info, _ := os.Stat(filepath.Join(dir, FileName)); info.Size() > 16*int64(os.Getpagesize()) {
		t.Errorf("the empty store takes %d bytes", info.Size())
	}
}

func TestReusedRowsAddAFewBytesEach(t *testing.T) {
	const rows, reruns = 5000, 4
	dir := t.TempDir()
	var sizes []int64
	for _, submissions := range []int{1, reruns} {
		s := mustOpen(t, dir)
		for range submissions {
			fill(t, s, 0, rows)
		}
		check(t, s.CompactAndClose())
		sizes = append(sizes, usedBytes(t, dir))
	}
	if added := sizes[1] - sizes[0]; added > 8*rows*reruns {
		t.Errorf("%d reused rows added %d bytes", rows*reruns, added)
	}
}

func TestReadersShareAStoreAndChangeNothing(t *testing.T) {
	dir := t.TempDir()
	if _, err := OpenReadOnly(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("without a store: %v", err)
	}
	s := mustOpen(t, dir)
	want := allRows(t, s, fill(t, s, 0, 5).Id)
	if _, err := OpenReadOnly(dir); !errors.Is(err, ErrInUse) {
		t.Errorf("beside a coordinator: %v", err)
	}
	check(t, s.Close())
	before, err := os.ReadFile(filepath.Join(dir, FileName))
	check(t, err)
	for range 2 {
		reader, err := OpenReadOnly(dir)
		check(t, err)
		defer reader.Close()
		if got := allRows(t, reader, "1"); !sameRows(got, want) {
			t.Errorf("got %v", got)
		}
	}
	if after, _ := os.ReadFile(filepath.Join(dir, FileName)); string(after) != string(before) {
		t.Error("the file changed")
	}
}

// BenchmarkRead opens a store read-only and reads 100,000 rows with their details.
func BenchmarkRead(b *testing.B) {
	dir := b.TempDir()
	s := mustOpen(b, dir)
	fill(b, s, 0, 100_000)
	check(b, s.Close())
	for b.Loop() {
		reader, err := OpenReadOnly(dir)
		check(b, err)
		for _, err := range reader.Results(&pb.ResultsRequest{Id: "1", Content: full}) {
			check(b, err)
		}
		check(b, reader.Close())
	}
}
