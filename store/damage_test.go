package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"

	"github.com/optsweep/optsweep/internal/testenv"
)

// filled returns the file of a store with branch, overflow and free pages, and its rows.
func filled(t *testing.T) (file []byte, rows []*pb.Row) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	id := mustCreate(t, s, 200, false)
	for commit := range 5 {
		check(t, s.Write(func(b *Batch) {
			for i := commit * 30; i < commit*30+30; i++ {
				x := make([]float64, 1+i%40/39*1000)
				b.Add(id, &pb.Row{Index: int64(i), Problem: "rosenbrock"}, b.Computed(result(fmt.Sprint(i), pb.Status_STATUS_CONVERGED, x...)))
			}
		}))
	}
	rows = allRows(t, s, id)
	check(t, s.Close())
	file, err := os.ReadFile(filepath.Join(dir, FileName))
	check(t, err)
	return file, rows
}

func TestDamageIsRefusedOrHarmless(t *testing.T) {
	sound, rows := filled(t)
	pageSize, dir := os.Getpagesize(), t.TempDir()
	path := filepath.Join(dir, FileName)
	refused := 0
	try := func(damage string, file []byte) {
		check(t, os.WriteFile(path, file, 0o600))
		s, err := Open(dir)
		if err == nil {
			defer s.Close()
			if !sameRows(allRows(t, s, "1"), rows) {
				t.Fatalf("%s: the store opened with other rows", damage)
			}
			return
		}
		refused++
		if after, _ := os.ReadFile(path); !errors.Is(err, ErrDamaged) || !bytes.Equal(after, file) {
			t.Fatalf("%s: %v; file unchanged: %v", damage, err, bytes.Equal(after, file))
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	try("a text file", bytes.Repeat([]byte("problem,n\n"), 5000))
	used := len(bytes.TrimRight(sound, "\x00"))
	for page := 0; page < used; page += pageSize {
		try(fmt.Sprint("cut at ", page), sound[:page])
		try(fmt.Sprint("cut at ", page+100), sound[:page+100])
		zeroed := bytes.Clone(sound)
		clear(zeroed[page : page+pageSize])
		try(fmt.Sprint("zeros at ", page), zeroed)
		flips := 40
		if !testenv.Full() {
			flips = 4
		}
		for i := range flips {
			at := page + random.IntN([]int{16, 80, 400, pageSize}[i%4]) // mostly in headers
			flipped := bytes.Clone(sound)
			flipped[at] ^= 1 << random.IntN(8)
			try(fmt.Sprint("a bit flipped at ", at), flipped)
		}
	}
	if refused < used/pageSize {
		t.Errorf("only %d damaged files were refused", refused)
	}
}

func deleteFirst(bucket string) func(*bolt.Tx) error {
	return func(tx *bolt.Tx) error {
		b := tx.Bucket([]byte(bucket))
		k, value := b.Cursor().First()
		if value == nil {
			return b.DeleteBucket(k)
		}
		return b.Delete(k)
	}
}

func TestOtherFormatsAreRefusedUntouched(t *testing.T) {
	for want, change := range map[string]func(*bolt.Tx) error{
		"format 3, and this release reads format 2": func(tx *bolt.Tx) error {
			sum := crc32.Checksum([]byte("format3"), crc32.MakeTable(crc32.Castagnoli))
			return errors.Join(tx.Bucket([]byte("meta")).Put([]byte("format"), binary.BigEndian.AppendUint32([]byte("3"), sum)),
				tx.DeleteBucket([]byte("rows")))
		},
		"another program":        func(tx *bolt.Tx) error { return tx.DeleteBucket([]byte("meta")) },
		"has lost a row":         deleteFirst("rows"),
		"lost its result":        deleteFirst("results"),
		"lost its detail":        deleteFirst("details"),
		"part of its definition": deleteFirst("blobs"),
		"missing or fails":       deleteFirst("sweeps"),
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, FileName)
		sound, _ := filled(t)
		check(t, os.WriteFile(path, sound, 0o600))
		db, err := bolt.Open(path, 0o600, nil)
		check(t, err)
		check(t, errors.Join(db.Update(change), db.Close()))
		before, _ := os.ReadFile(path)
		_, err = Open(dir)
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) {
			t.Errorf("got %v, want %q and an unchanged file", err, want)
		}
	}
}

func TestSecondOpeningIsRefused(t *testing.T) {
	dir := t.TempDir()
	s := mustOpen(t, dir)
	if _, err := Open(dir); !errors.Is(err, ErrInUse) {
		t.Errorf("got %v", err)
	}
	check(t, s.Close())
	check(t, mustOpen(t, dir).Close())
}

func TestOpeningMakesTheFilePrivateAndRemovesLeftovers(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no modes")
	}
	dir := t.TempDir()
	path := filepath.Join(dir, FileName)
	for _, store := range []string{"a new", "an existing"} {
		check(t, os.WriteFile(filepath.Join(dir, ".store.db.ABCDEFG2"), []byte("half a copy"), 0o600))
		check(t, mustOpen(t, dir).Close())
		info, err := os.Stat(path)
		check(t, err)
		if names, _ := os.ReadDir(dir); info.Mode().Perm() != 0o600 || len(names) != 1 {
			t.Errorf("%s store has the mode %v, and its directory holds %v", store, info.Mode(), names)
		}
		check(t, os.Chmod(path, 0o664))
	}
}
