package report

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// relabelled changes every run of each instance.
func relabelled(runs table, change func(i int, run *Run)) table {
	for i, row := range runs {
		for s := range row {
			change(i, &row[s])
		}
	}
	return runs
}

func TestWhatTheEvidenceIs(t *testing.T) {
	for want, change := range map[string]func(int, *Run){
		"on 12 problems in 6 families, A beats B (p ≤ 0.032).": func(i int, r *Run) { r.Conditions.Family = fmt.Sprint(i / 2) },
		"takes at least 6 families.":                           func(i int, r *Run) { r.Conditions.Family = fmt.Sprint(i / 3) },
		"on 12 problems of the family f, A beats B (p < 0.001). This verdict is about that family alone.": func(_ int, r *Run) {
			r.Conditions.Family = "f"
		},
		"on 12 starts of p, A beats B (p < 0.001). This verdict is about that problem alone.": func(i int, r *Run) {
			r.Problem, r.Start = "p", fmt.Sprint(i)
		},
		"on 3 starts of p, A ranks first":     func(i int, r *Run) { r.Problem, r.Start, r.Repeat = "p", fmt.Sprint(i%3), 1+i/3 },
		"or as many starts of this one.":      func(i int, r *Run) { r.Problem, r.Parameters = "p", fmt.Sprint("k=", i) },
		"tests one problem across its starts": func(i int, r *Run) { r.Problem, r.Start = fmt.Sprint(i%2), fmt.Sprint(i/2) },
		// Only solvers that draw random numbers give new evidence when repeated.
		"on 12 repeats of p, A ranks first; the data cannot tell": func(i int, r *Run) { r.Problem, r.Repeat = "p", 1+i },
		"on 12 repeats of p, A beats B": func(i int, r *Run) {
			r.Problem, r.Repeat = "p", 1+i
			r.Figures["iterations"] += float64(i)
		},
	} {
		if got := relabelled(costTable(repeated(12, 1, 2)...), change).compare(t, Options{}).Verdict().Sentence; !strings.Contains(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// Near-copies under different names must weigh exactly as the sizes of one problem do.
func TestAFamilyCountsAsOneProblem(t *testing.T) {
	runs := equals(rand.New(rand.NewPCG(15, 16)), 12, 4, 3)
	want := runs.compare(t, Options{})
	relabelled(runs, func(i int, r *Run) { r.Conditions.Family, r.Problem = r.Problem, fmt.Sprint("copy ", i) })
	got, naive := runs.compare(t, Options{}), runs.compare(t, Options{IgnoreFamilies: true})
	bands := func(c *Comparison) []Step { return c.PerformanceProfile().Curves[0].Steps() }
	if !reflect.DeepEqual(got.Verdict().Tests, want.Verdict().Tests) || !slices.Equal(bands(got), bands(want)) {
		t.Errorf("got %v, want %v", got.Verdict().Tests, want.Verdict().Tests)
	}
	if naive.Sample.Size != 48 || slices.Equal(bands(naive), bands(want)) {
		t.Errorf("ignoring families gives %s", &naive.Sample)
	}
}

func TestSizesAreThoseAskedFor(t *testing.T) {
	sizes := []int64{100, 1000, 100, 1000, 99, 999, 100, 1000, 100, 2000}
	for name, asked := range map[string]bool{"as recorded": true, "in older results": false} {
		runs := relabelled(costTable(repeated(len(sizes), 1)...), func(i int, r *Run) {
			r.Problem, r.N = fmt.Sprint(i/2), sizes[i]
			if asked && r.N%10 == 9 {
				r.Conditions.AskedN = r.N + 1
			}
		})
		if got, want := runs.compare(t, Options{}).Sizes(), []int64{100, 1000, 100, 1000, 100, 1000, 100, 1000, 0, 0}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestSplitByAParameter(t *testing.T) {
	results := relabelled(costTable([]float64{1, 2}, []float64{2, 1}, []float64{2, 1}, []float64{1, 1}), func(i int, r *Run) {
		r.Parameters = []string{"a=1 k=10", "a=1 k=9", "a=2 k=9", "kk=9"}[i]
	}).results(t)
	parts, err := results.Split("k", Options{})
	var got []string
	for _, part := range parts {
		got = append(got, fmt.Sprintf("%s: %s on %d", part.Value, part.Comparison.Solvers[part.Comparison.Standings()[0].Solver], len(part.Comparison.Instances)))
	}
	if err != nil || !slices.Equal(got, []string{"9: B on 2", "10: A on 1"}) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := results.Split("b", Options{}); err == nil || !strings.Contains(err.Error(), "a, k and kk") {
		t.Errorf("an unknown parameter: %v", err)
	}
}
