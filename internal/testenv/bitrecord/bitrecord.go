// Package bitrecord lets tests hold the kernels to recorded results.
//
// Stored results are reused for as long as minimize.NumericalVersion stays the same. So the rule is:
//
//   - While that version is Released, a record may gain and lose lines, but no digest may change.
//   - The first change that moves a digest raises the version to Released + 1. From then on -update rewrites the
//     records, since no release has stored results under that version.
//   - A release raises Released to its version, which scripts/release checks.
package bitrecord

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Released is the numerical version of the latest release.
const Released = 2

// Record holds one digest for each of a list of labels.
type Record struct {
	labels  []string
	digests map[string]string
}

// Add records the digest of values, as fmt prints them: a float64 with the digits that give back its bits.
func (r *Record) Add(label string, values ...any) {
	if r.digests == nil {
		r.digests = map[string]string{}
	}
	if _, known := r.digests[label]; !known {
		r.labels = append(r.labels, label)
	}
	sum := sha256.Sum256(fmt.Appendln(nil, values...))
	r.digests[label] = fmt.Sprintf("%x", sum[:6])
}

// Check compares the record with the file at path, which update rewrites where the rule allows.
func (r *Record) Check(t testing.TB, path string, version int, update bool) {
	t.Helper()
	if err := r.check(path, version, update); err != nil {
		t.Error(err)
	}
}

func (r *Record) check(path string, version int, update bool) error {
	if version != Released && version != Released+1 {
		return fmt.Errorf("NumericalVersion is %d: want the released %d, or one more", version, Released)
	}
	file, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	recorded, current := strings.ReplaceAll(string(file), "\r\n", "\n"), r.text()
	moved := strings.Join(r.moved(recorded), "; ")
	switch {
	case recorded == current:
		return nil
	case moved != "" && version == Released:
		return fmt.Errorf("%s: released results have changed, so raise minimize.NumericalVersion: %s", path, moved)
	case moved != "" && !update:
		return fmt.Errorf("%s: results have changed; if that is meant, run this test with -update: %s", path, moved)
	case !update:
		return fmt.Errorf("%s is out of date: run this test with -update", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(current), 0o666)
}

func (r *Record) text() string {
	var text strings.Builder
	for _, label := range r.labels {
		fmt.Fprintln(&text, r.digests[label], label)
	}
	return text.String()
}

// moved lists the labels that had another digest in the recorded text.
func (r *Record) moved(recorded string) (labels []string) {
	for line := range strings.Lines(recorded) {
		before, label, _ := strings.Cut(strings.TrimSpace(line), " ")
		if now, known := r.digests[label]; known && now != before {
			labels = append(labels, label)
		}
	}
	return labels
}
