package datafile

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestRefusalsAtTheLimitsTakeLittleMemory(t *testing.T) {
	sparse, err := os.Create(filepath.Join(t.TempDir(), "huge.csv"))
	if err == nil {
		defer sparse.Close()
		err = sparse.Truncate(MaxBytes + 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	table := func(source io.Reader, copies int) error {
		sheet, err := (Shape{}).Read("f", source)
		if err == nil {
			_, err = sheet.Columns(make([]int, copies))
		}
		return err
	}
	bomb, rows, wide := strings.Repeat(gzipped(strings.Repeat("1\n", 1<<19)), 1000), strings.Repeat("1\n", 31_000), strings.Repeat("1;", MaxColumns+5)
	for _, c := range []struct {
		name      string
		read      func() error
		want      string
		megabytes uint64
	}{
		{"a long file", func() error { return table(sparse, 1) }, "limit of 256 MiB", 1},
		{"a gigabyte, gzipped", func() error { return table(strings.NewReader(bomb), 1) }, "limit of 256 MiB", 20},
		{"many numbers", func() error { return table(strings.NewReader(rows), 1000) }, "f:30001: the table passes the limit", 5},
		{"many columns", func() error { return table(strings.NewReader(wide), 1) }, "f:1: this row has more cells", 20},
		{"a mistyped size", func() error {
			_, err := ReadSymmetric("f", strings.NewReader(symmetric+"2000000000 2000000000 1\n1 1 1\n"))
			return err
		}, "singular", 1},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := c.read()
		runtime.ReadMemStats(&after)
		if used := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), c.want) || used > c.megabytes {
			t.Errorf("%s: %v, after allocating %d MiB", c.name, err, used)
		}
	}
}
