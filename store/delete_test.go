package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"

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
			b.Add(id, &pb.Row{Index: int64(i)}, outcome)
		}
	}))
	info, _, err := s.Sweep(id)
	check(t, err)
	return info
}

func records(t failer, s *Store, bucket []byte) (count int) {
	check(t, s.db.View(func(tx *bolt.Tx) error {
		count = tx.Bucket(bucket).Stats().KeyN
		return nil
	}))
	return count
}

func TestDeleteKeepsWhatOtherSweepsShare(t *testing.T) {
	for _, ending := range []string{"stays open", "reopens", "crashes halfway"} {
		dir := t.TempDir()
		s := mustOpen(t, dir)
		fill(t, s, 0, 10)
		second := fill(t, s, 5, 10)
		want := allRows(t, s, second.Id, true)
		var err error
		if ending == "crashes halfway" {
			_, err = s.bury("1")
		} else {
			_, err = s.Delete("1")
		}
		if check(t, err); ending != "stays open" {
			check(t, s.Close())
			s = mustOpen(t, dir)
		}
		if _, err := s.Delete("1"); !errors.Is(err, ErrNotFound) || len(s.Sweeps()) != 1 || !sameRows(scanned(t, s, second.Id), want) {
			t.Errorf("%s: deleting again gives %v, and the sweeps are %v", ending, err, s.Sweeps())
		}
		third := fill(t, s, 0, 15)
		if third.Id != "3" || third.ReusedRows != 10 {
			t.Errorf("%s: the next sweep is %v", ending, third)
		}
		_, err = s.Delete(third.Id)
		if check(t, err); records(t, s, rowBucket) != 10 || records(t, s, detailBucket) != 10 {
			t.Errorf("%s: %d rows and %d details are left", ending, records(t, s, rowBucket), records(t, s, detailBucket))
		}
		if _, err := s.Delete(mustCreate(t, s, 1, false)); !errors.Is(err, ErrRunning) {
			t.Errorf("deleting a running sweep gives %v", err)
		}
		check(t, s.Close())
		check(t, mustOpen(t, dir).Close())
	}
}

func TestDeleteFreesSpaceAndEndsAReaderCleanly(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	defer s.Close()
	var sizes []int64
	for round := range 2 {
		info := fill(t, s, round*2*purgeStep, 2*purgeStep)
		var last error
		for row, err := range s.Scan(info.Id, true) {
			if last = err; row != nil && row.Index == 0 {
				_, err := s.Delete(info.Id)
				check(t, err)
			}
		}
		if !errors.Is(last, ErrNotFound) || records(t, s, rowBucket)+records(t, s, detailBucket) > 0 {
			t.Errorf("the reader got %v", last)
		}
		check(t, s.db.View(func(tx *bolt.Tx) error {
			sizes = append(sizes, tx.Size())
			return nil
		}))
	}
	if sizes[1] > sizes[0]*5/4 {
		t.Errorf("the store grew from %d to %d bytes", sizes[0], sizes[1])
	}
}

func TestReadersShareAStoreAndChangeNothing(t *testing.T) {
	dir := t.TempDir()
	if _, err := OpenReadOnly(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("without a store: %v", err)
	}
	s := mustOpen(t, dir)
	want := allRows(t, s, fill(t, s, 0, 5).Id, true)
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
		if got := scanned(t, reader, "1"); !sameRows(got, want) {
			t.Errorf("got %v", got)
		}
	}
	if after, _ := os.ReadFile(filepath.Join(dir, FileName)); string(after) != string(before) {
		t.Error("the file changed")
	}
}

// BenchmarkScan opens a store read-only and reads 100,000 rows with their details.
func BenchmarkScan(b *testing.B) {
	dir := b.TempDir()
	s := mustOpen(b, dir)
	fill(b, s, 0, 100_000)
	check(b, s.Close())
	for b.Loop() {
		reader, err := OpenReadOnly(dir)
		check(b, err)
		for _, err := range reader.Scan("1", true) {
			check(b, err)
		}
		check(b, reader.Close())
	}
}
