package main

import (
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

func steady(name string, seconds, answer float64) contestant {
	return contestant{name: name, run: func(repeats int) (float64, outcome) { return seconds * float64(repeats), outcome{1, answer} }}
}

func TestTheFastestPeerSetsTheRatio(t *testing.T) {
	wide := steady("peer", 2, 0)
	wide.wide = true
	var table table
	got := new(session).versus(&table, heat{"row", steady("ours", 1, 0), []contestant{steady("slow", 9, 0), steady("peer", 3, 0), wide}, 0})
	if got != (ratios{2, 3}) || !strings.Contains(table.String(), "| 9.00 s ±0% | 2.00 s ±0% | 2.00 | 3.00 |") {
		t.Errorf("%+v\n%s", got, &table)
	}
}

func TestDisagreementFails(t *testing.T) {
	s, ours := &session{smoke: true}, steady("ours", 1, 5)
	for _, answer := range []float64{5.001, math.NaN()} {
		if attempt(func() {
			s.versus(&table{}, heat{ours: ours, peers: []contestant{steady("peer", 1, answer)}, tolerance: 1e-6})
		}) == nil {
			t.Errorf("%v passed for 5", answer)
		}
	}
	ours = timed("ours", func() outcome { return outcome{1, float64(vec.Active())} })
	if hasAVX512 && attempt(func() { s.versus(&table{}, heat{ours: ours}) }) == nil {
		t.Error("paths that differ passed")
	}
}

func TestMeanAndLeast(t *testing.T) {
	if mean, least := meanAndLeast([]ratios{{1, 16}, {9, 4}}); mean != (ratios{3, 8}) || least != (ratios{1, 4}) {
		t.Errorf("%v and %v", mean, least)
	}
}

func TestSummarise(t *testing.T) {
	if median, spread := summarise([]float64{100, 9, 10, 11, 1}); median != 10 || spread != 0.1 {
		t.Errorf("%v ± %v", median, spread)
	}
}

func TestRecordingOneTableLeavesTheRest(t *testing.T) {
	var page document
	for _, name := range []string{"machine", "b", "a"} {
		page += document("Prose.\n<!-- table " + name + " -->\n<!-- end -->\n")
	}
	page.claim("one machine\n", false)
	page.set("a", "first\n")
	page.set("b", "other\n")
	before := string(page)
	page.set("a", "second\n")
	if string(page) != strings.Replace(before, "first", "second", 1) || !strings.Contains(before, "table a -->\nfirst\n<!--") {
		t.Errorf("from\n%s\nto\n%s", before, page)
	}
	if attempt(func() { page.claim("another\n", false) }) == nil {
		t.Error("a page took tables from two machines")
	}
}

func TestMissingPackagesAreNamed(t *testing.T) {
	absent := &driver{needs: []debianPackage{headerPackage("libabsent-dev", "absent/absent.h")}}
	err := attempt(func() { requirePackages([]comparison{{drivers: []*driver{absent, absent}}}) })
	if err == nil || strings.Count(err.Error(), "libabsent-dev") != 1 {
		t.Errorf("got %v", err)
	}
}
