package problem_test

import (
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
)

func TestSets(t *testing.T) {
	for name, want := range map[string]int{"andrei": 93, "MGH": 35, "equality": 30} {
		if got := len(must(problem.Set(name))); got != want {
			t.Errorf("%s has %d problems, want %d", name, got, want)
		}
	}
	for _, name := range []string{"", "other", "andre"} {
		if _, err := problem.Set(name); err == nil {
			t.Errorf("%q is a set", name)
		}
	}
}

func TestLookup(t *testing.T) {
	for _, d := range problem.Catalogue() {
		if got := lookup(t, strings.ToUpper(d.Name)).Name; got != d.Name {
			t.Errorf("%s leads to %s", d.Name, got)
		}
	}
	for alias, want := range map[string]string{"rosenbr": "rosenbrock", "BRYBND": "broyden-banded", "VARDIM": "vardim", "ARGLINB": "arglinb"} {
		if got := lookup(t, alias).Name; got != want {
			t.Errorf("%s leads to %s, want %s", alias, got, want)
		}
	}
	for name, want := range map[string]string{
		"WOODS":    "choose extended-wood or wood",
		"rosenbok": `did you mean "rosenbrock"?`,
		"mgh":      `write "set: mgh"`,
	} {
		if _, err := problem.Lookup(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestCallersCannotChangeTheCatalogue(t *testing.T) {
	d := lookup(t, "beale")
	before := d.Fingerprint()
	d.Data["y"][0], d.Start.Repeat[0] = 0, 0
	if again := lookup(t, "beale"); again.Fingerprint() != before || again.Start.Repeat[0] != 1 {
		t.Error("the change shows in a later lookup")
	}
}

func TestEveryProblemIsSoundAtItsLeastSizes(t *testing.T) {
	for _, d := range problem.Catalogue() {
		for asked := 1; asked <= 25; asked++ {
			n := d.Size.Fit(asked)
			if _, _, err := d.OptimumAt(n); err != nil {
				t.Errorf("%s: %v", d.Name, err)
			}
			if err := d.Check(n); err != nil {
				t.Errorf("%s: %v", d.Name, err)
			}
		}
	}
}
