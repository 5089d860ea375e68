package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// testdata/format1.db.gz was written by `coordinator run` and `serve`, and format1.json lists its content: every
// stored field, every state of a sweep, and a deleted one. Users have such files, so neither may ever be
// regenerated: a new format gets a fixture of its own.
func TestFormat1OpensWhole(t *testing.T) {
	packed, err := os.ReadFile("testdata/format1.db.gz")
	check(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	file, err := io.ReadAll(unpacker)
	check(t, err)
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, FileName), file, 0o600))
	s := mustOpen(t, dir)
	defer s.Close()

	listing, err := os.ReadFile("testdata/format1.json")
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
	if len(s.Sweeps()) != 7 || len(sweeps) != 7 {
		t.Fatalf("%d sweeps are stored and %d listed", len(s.Sweeps()), len(sweeps))
	}
	for i, info := range s.Sweeps() {
		same(info, sweeps[i].Info)
		definition, err := s.Definition(info.Id)
		check(t, err)
		same(definition, sweeps[i].Definition)
		rows := allRows(t, s, info.Id, true)
		if len(rows) != len(sweeps[i].Rows) {
			t.Fatalf("sweep %s has %d rows, want %d", info.Id, len(rows), len(sweeps[i].Rows))
		}
		for k, row := range rows {
			same(row, sweeps[i].Rows[k])
		}
	}

	// The file also takes new rows, and offers its results to them.
	id, old := mustCreate(t, s, 1, false), allRows(t, s, "1", true)[0]
	check(t, s.Write(func(b *Batch) {
		if outcome, found := b.Stored(id, old.Result.TaskId, true); found {
			b.Add(id, &pb.Row{}, outcome)
		}
	}))
	if rows := allRows(t, s, id, true); !sameRows(rows, []*pb.Row{{Result: old.Result, Reused: true}}) {
		t.Errorf("the new sweep has %v", rows)
	}
}
