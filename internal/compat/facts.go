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

	"github.com/optsweep/optsweep/internal/testenv"
)

var update = flag.Bool("update", false, "record additions")

// Needs joins a subject to what it demands of users.
const Needs = " needs "

// Facts is a set of lines.
type Facts map[string]bool

// Add formats a fact, adds it and returns it.
func (f Facts) Add(format string, args ...any) string {
	fact := fmt.Sprintf(format, args...)
	f[fact] = true
	return fact
}

// breaks lists what would stop working for those who rely on the old facts.
func (f Facts) breaks(old Facts) (faults []string) {
	for fact := range old {
		if !f[fact] && !strings.Contains(fact, Needs) {
			faults = append(faults, "no longer true: "+fact)
		}
	}
	for fact := range f {
		if subject, _, demands := strings.Cut(fact, Needs); demands && old[subject] && !old[fact] {
			faults = append(faults, "a new demand: "+fact)
		}
	}
	slices.Sort(faults)
	return faults
}

// Check ends the test on an error.
func Check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Keep compares the facts with those in testdata/NAME.txt.
func Keep(t *testing.T, name string, now Facts) {
	t.Helper()
	path := filepath.Join(testenv.Root(t), "internal", "compat", "testdata", name+".txt")
	text, err := os.ReadFile(path)
	if !*update || !errors.Is(err, fs.ErrNotExist) {
		Check(t, err)
	}
	old := Facts{}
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
		Check(t, os.WriteFile(path, []byte(strings.Join(lines, "")), 0o666))
	}
}

// Edit is a change to the text that some facts are read from.
type Edit struct {
	Old, New string
	Breaking bool
}

// Breaking and Harmless make the two kinds of Edit.
func Breaking(old, new string) Edit { return Edit{old, new, true} }
func Harmless(old, new string) Edit { return Edit{old, new, false} }

// Judge shows that a check fails on each breaking edit, and on no other.
func Judge(t *testing.T, text string, read func(text string) Facts, edits ...Edit) {
	t.Helper()
	before := read(text)
	for _, e := range edits {
		if !strings.Contains(text, e.Old) {
			t.Fatalf("there is no %q to change", e.Old)
		}
		if faults := read(strings.ReplaceAll(text, e.Old, e.New)).breaks(before); len(faults) > 0 != e.Breaking {
			t.Errorf("changing %q to %q gave %q", e.Old, e.New, faults)
		}
	}
}
