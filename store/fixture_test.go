package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Each testdata/formatN.db.gz was written by `coordinator run` and `serve`, and formatN.json lists its content: every
// kind of record, several states of a sweep, and a deleted one. Users have such files, so none may ever be
// regenerated: a new format gets a fixture of its own.
var fixtureSweeps = map[string]int{"format1": 7, "format2": 4}

// UnpackFixture puts a fixture's store in dir.
func UnpackFixture(name, dir string) error {
	packed, err := os.ReadFile("testdata/" + name + ".db.gz")
	if err != nil {
		return err
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	file, err := io.ReadAll(unpacker)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, FileName), file, 0o644)
}

func wantWhole(t *testing.T, s *Store, fixture string) {
	t.Helper()
	listing, err := os.ReadFile("testdata/" + fixture + ".json")
	check(t, err)
	var sweeps []struct {
		Info, Definition json.RawMessage
		Rows             []json.RawMessage
	}
	check(t, json.Unmarshal(listing, &sweeps))
	same := func(got proto.Message, text []byte) {
		t.Helper()
		want := got.ProtoReflect().New().Interface()
		if check(t, protojson.Unmarshal(text, want)); !proto.Equal(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
	}
	if len(s.Sweeps()) != fixtureSweeps[fixture] || len(sweeps) != fixtureSweeps[fixture] {
		t.Fatalf("%d sweeps are stored and %d listed", len(s.Sweeps()), len(sweeps))
	}
	for i, info := range s.Sweeps() {
		same(info, sweeps[i].Info)
		definition, err := s.Definition(info.Id)
		check(t, err)
		same(definition, sweeps[i].Definition)
		rows := allRows(t, s, info.Id)
		if len(rows) != len(sweeps[i].Rows) {
			t.Fatalf("sweep %s has %d rows, want %d", info.Id, len(rows), len(sweeps[i].Rows))
		}
		for k, row := range rows {
			same(row, sweeps[i].Rows[k])
		}
	}
}

func contents(t *testing.T, dir string) string {
	file, err := os.ReadFile(filepath.Join(dir, FileName))
	check(t, err)
	return string(file)
}

func TestEveryFormatOpensWhole(t *testing.T) {
	for fixture := range fixtureSweeps {
		dir := t.TempDir()
		check(t, UnpackFixture(fixture, dir))
		before := contents(t, dir)
		s, err := OpenReadOnly(dir)
		check(t, err)
		wantWhole(t, s, fixture)
		if check(t, s.Close()); contents(t, dir) != before {
			t.Error("reading changed the file")
		}

		s = mustOpen(t, dir)
		wantWhole(t, s, fixture)
		check(t, s.CompactAndClose())
		s = mustOpen(t, dir)
		wantWhole(t, s, fixture)

		// The file also takes new rows, and offers its results to them.
		id, old := mustCreate(t, s, 1, false), allRows(t, s, "1")[0]
		check(t, s.Write(func(b *Batch) {
			if outcome, found := b.Stored(id, old.Result.TaskId, true); found {
				b.Add(id, &pb.Row{}, outcome)
			}
		}))
		if rows := allRows(t, s, id); !sameRows(rows, []*pb.Row{{Result: old.Result, Reused: true}}) {
			t.Errorf("the new sweep has %v", rows)
		}
		check(t, s.Close())
	}
}

// A migration touches the old file only by the renaming that ends it, so a crash leaves that file and some part of
// the copy.
func TestMigrationSurvivesACrash(t *testing.T) {
	dir, witness := t.TempDir(), t.TempDir()
	check(t, UnpackFixture("format1", dir))
	before := contents(t, dir)
	check(t, os.Link(filepath.Join(dir, FileName), filepath.Join(witness, FileName)))
	check(t, mustOpen(t, dir).Close())
	migrated := contents(t, dir)
	if contents(t, witness) != before || migrated == before {
		t.Fatal("the migration did not write a file of its own")
	}
	for _, written := range []int{0, len(migrated) / 2, len(migrated)} {
		dir := t.TempDir()
		check(t, UnpackFixture("format1", dir))
		check(t, os.WriteFile(filepath.Join(dir, ".store.db.ABCDEFG2"), []byte(migrated[:written]), 0o600))
		s := mustOpen(t, dir)
		wantWhole(t, s, "format1")
		check(t, s.Close())
		if names, _ := os.ReadDir(dir); len(names) != 1 {
			t.Errorf("the directory holds %v", names)
		}
	}
}

func TestMigrationRefusesADamagedStoreUntouched(t *testing.T) {
	for _, bucket := range []string{"rows", "details", "definitions"} {
		dir := t.TempDir()
		check(t, UnpackFixture("format1", dir))
		db, err := bolt.Open(filepath.Join(dir, FileName), 0, nil)
		check(t, err)
		check(t, errors.Join(db.Update(deleteFirst(bucket)), db.Close()))
		before := contents(t, dir)
		_, err = Open(dir)
		if names, _ := os.ReadDir(dir); !errors.Is(err, ErrDamaged) || contents(t, dir) != before || len(names) != 1 {
			t.Errorf("without one of its %s: %v, and the directory holds %v", bucket, err, names)
		}
	}
}

func TestFormat2KeepsItsCountOfALostWorker(t *testing.T) {
	dir := t.TempDir()
	check(t, UnpackFixture("format2", dir))
	s := mustOpen(t, dir)
	defer s.Close()
	losses, err := s.journal.Losses()
	if check(t, err); len(losses) != 1 || losses[0].Sweep != 5 || losses[0].Died != 1 || losses[0].Outlasted != 0 {
		t.Errorf("got %+v", losses)
	}
}
