package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailedWriteLeavesTheOldContentAndNoLitter(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	write := func(text string, failure error) error {
		return Write(path, 0o600, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, failure)
		})
	}
	if err := write("old", nil); err != nil {
		t.Fatal(err)
	}
	if err := write(strings.Repeat("new", 10000), io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) {
		t.Fatalf("got %v", err)
	}
	content, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); string(content) != "old" || len(entries) != 1 {
		t.Errorf("%d files, content %.10q", len(entries), content)
	}
}

func TestLeftoversGoAndAFileBeingWrittenStays(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "results.csv")
	for _, name := range []string{TempName(path), filepath.Join(dir, ".results.csv.swp"), filepath.Join(dir, ".env.PRODUCTS")} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	err := Write(path, 0o600, func(io.Writer) error {
		return Write(path, 0o600, func(io.Writer) error { return nil })
	})
	if names, _ := os.ReadDir(dir); err != nil || len(names) != 3 {
		t.Errorf("got %v, and the directory holds %v", err, names)
	}
}
