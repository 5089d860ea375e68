package sif

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCache(t *testing.T) {
	cache, text := Cache(filepath.Join(t.TempDir(), "cache")), []byte(deck(tour))
	wantSize := func(text []byte, values map[string]float64, n int) {
		t.Helper()
		f, err := cache.Read("T.SIF", text, values)
		if err != nil || f.Source.N != n || f.Class != "OOR2-AN-V-3" {
			t.Fatalf("got %+v and %v, want n = %d", f, err, n)
		}
		if _, err := f.Source.Build(n); err != nil {
			t.Fatal(err)
		}
	}
	wantSize(text, nil, 5)
	entries, _ := filepath.Glob(filepath.Join(string(cache), "*"))
	if len(entries) != 1 {
		t.Fatalf("the cache holds %v", entries)
	}

	// An entry is what the next reading returns.
	e := loadEntry(entries[0])
	e.File.Name = "from the cache"
	if err := saveEntry(entries[0], e); err != nil {
		t.Fatal(err)
	}
	if f, _ := cache.Read("T.SIF", text, nil); f.Name != e.File.Name {
		t.Errorf("the cache was passed over")
	}

	stored, _ := os.ReadFile(entries[0])
	for _, damaged := range []string{"", string(stored[:len(stored)/2]), strings.Replace(string(stored), `"N":5`, `"N":6`, 1)} {
		if err := os.WriteFile(entries[0], []byte(damaged), 0o600); err != nil {
			t.Fatal(err)
		}
		wantSize(text, nil, 5)
	}
	wantSize(text, map[string]float64{"N": 4}, 6)
	wantSize([]byte(deck(strings.Replace(tour, "IE|N||3", "IE|N||7", 1))), nil, 9)
	for _, name := range []string{"first", "second"} {
		if _, err := cache.Read(name, text[:200], nil); err == nil || !strings.HasPrefix(err.Error(), name+", line ") {
			t.Errorf("got %v", err)
		}
	}

	cache = Cache(entries[0]) // a file, so nothing can be written
	wantSize(text, nil, 5)
}
