package compat

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "record additions")

const (
	module = "github.com/optsweep/optsweep"
	needs  = " needs "
)

// facts is a set of lines.
type facts map[string]bool

func (f facts) add(format string, args ...any) string {
	fact := fmt.Sprintf(format, args...)
	f[fact] = true
	return fact
}

// breaks lists what would stop working for those who rely on the old facts.
func (f facts) breaks(old facts) (faults []string) {
	for fact := range old {
		if !f[fact] && !strings.Contains(fact, needs) {
			faults = append(faults, "no longer true: "+fact)
		}
	}
	for fact := range f {
		if subject, _, demands := strings.Cut(fact, needs); demands && old[subject] && !old[fact] {
			faults = append(faults, "a new demand: "+fact)
		}
	}
	slices.Sort(faults)
	return faults
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// keep compares the facts with those in testdata/NAME.txt.
func keep(t *testing.T, name string, now facts) {
	t.Helper()
	path := filepath.Join("testdata", name+".txt")
	text, err := os.ReadFile(path)
	if !*update || !errors.Is(err, fs.ErrNotExist) {
		check(t, err)
	}
	old := facts{}
	for line := range strings.Lines(string(text)) {
		old[strings.TrimSpace(line)] = true
	}
	if faults := now.breaks(old); len(faults) > 0 {
		t.Fatalf("this breaks the promises in %s:\n%s", path, strings.Join(faults, "\n"))
	}
	if len(now) == 0 {
		t.Fatal("found nothing to check")
	}
	if *update {
		var lines []string
		for fact := range now {
			lines = append(lines, fact+"\n")
		}
		slices.Sort(lines)
		check(t, os.WriteFile(path, []byte(strings.Join(lines, "")), 0o666))
	}
}

// edit is a change to the text that some facts are read from.
type edit struct {
	old, new string
	breaking bool
}

// judge shows that a check fails on each breaking edit, and on no other.
func judge(t *testing.T, text string, read func(text string) facts, edits ...edit) {
	t.Helper()
	before := read(text)
	for _, e := range edits {
		if !strings.Contains(text, e.old) {
			t.Fatalf("there is no %q to change", e.old)
		}
		if faults := read(strings.ReplaceAll(text, e.old, e.new)).breaks(before); len(faults) > 0 != e.breaking {
			t.Errorf("changing %q to %q gave %q", e.old, e.new, faults)
		}
	}
}
