package accel

import (
	"math"
	"strings"
	"testing"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadInputIsRefusedWithItsCause(t *testing.T) {
	s, long := numbers("1 2 4"), make([]float64, 6325)
	for want, err := range map[string]error{
		"is empty":                     errorOf(Holder(nil, 1)),
		"S[1] = NaN":                   errorOf(Euler([]float64{1, math.NaN()}, 1)),
		"S[2] = +Inf":                  errorOf(Epsilon([]float64{1, 2, math.Inf(1)})),
		"at least 3 terms":             errorOf(Aitken(s[:2], nil)),
		"the sequence has 2":           errorOf(Epsilon(s[:2])),
		"k = 0":                        errorOf(Cesaro(s, 0)),
		"from 1 to 6666666":            errorOf(Holder(s, math.MaxInt32)),
		"q = 0":                        errorOf(Euler(s, 0)),
		"q = NaN":                      errorOf(Euler(s, math.NaN())),
		"has 2 terms: want one for":    errorOf(EpsilonGen1(s, s[:2])),
		"x[1] = x[2] = 2":              errorOf(EpsilonGen2(s, numbers("1 2 2"))),
		"x[0] = +Inf":                  errorOf(Richardson(s, []float64{math.Inf(1), 2, 1})),
		"x[2] = 0: want a number abo":  errorOf(Richardson(s, numbers("2 1 0"))),
		"x[1] = 2: want less than":     errorOf(Richardson(s, numbers("2 2 1"))),
		"S[2] has 1 components":        errorOf(VectorEpsilon([][]float64{s, s, s[:1]})),
		"S[0] has no components":       errorOf(VectorEpsilon([][]float64{{}, {}, {}})),
		"not finite":                   errorOf(VectorEpsilon([][]float64{{1}, {2}, {math.NaN()}})),
		"norm is nil":                  errorOf(NormedEpsilon([][]float64{s, s, s}, nil)),
		"has 1 rows":                   errorOf(Toeplitz(s, [][]float64{{1}})),
		"lacks a[1][1]":                errorOf(Toeplitz(s[:2], [][]float64{{1}, {1}})),
		"a[0][1] = 2: want 0 above":    errorOf(InspectToeplitz([][]float64{{1, 2}, {1, 1}})),
		"matrix is empty":              errorOf(InspectToeplitz(nil)),
		"more than the limit of 6324":  errorOf(Epsilon(long)),
		"6325 terms are more than the": errorOf(Euler(long, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAitkenFormsAreUndefinedWhereTheyDivideByZero(t *testing.T) {
	for _, test := range []struct {
		r, s, t                      float64
		cordellier, wynn, difference bool
	}{
		{1, 1, 2, false, true, false},
		{2, 1, 1, false, true, true},
		{1, 2, 3, false, false, false},
		{1, 1, 1, false, false, false},
		{math.Inf(1), 2, 1, false, false, false},
		{4, 2, math.Inf(1), false, false, false},
		{4, math.NaN(), 1, false, false, false},
		{4e200, 2e200, 1e200, true, false, true},
	} {
		_, cordellier := AitkenCordellier(test.r, test.s, test.t)
		_, wynn := AitkenWynn(test.r, test.s, test.t)
		_, difference := AitkenDifference(test.r, test.s, test.t)
		if cordellier != test.cordellier || wynn != test.wynn || difference != test.difference {
			t.Errorf("%+v: defined are %v, %v, %v", test, cordellier, wynn, difference)
		}
	}
}

func TestEstimateFallsBackToTheLastDefinedEntry(t *testing.T) {
	for name, test := range map[string]struct {
		table *Table[float64]
		limit float64
		k, n  int
	}{
		"constant":        {must(Epsilon(numbers("7 7 7 7 7"))), 7, 0, 4},
		"constant Aitken": {must(Aitken(numbers("7 7 7"), nil)), 7, 0, 2},
		"geometric":       {must(Epsilon(numbers("2 3/2 5/4 9/8 17/16 33/32"))), 1, 2, 3},
		"even length":     {must(Epsilon(logTwo[:4])), 29.0 / 42, 2, 1},
		"overflow":        {must(Holder([]float64{1e308, 1e308}, 1)), 1e308, 1, 0},
	} {
		if limit, k, n := test.table.Estimate(); math.Abs(limit-test.limit) > 1e-15 || k != test.k || n != test.n {
			t.Errorf("%s: %v at [%d][%d], want %v at [%d][%d]", name, limit, k, n, test.limit, test.k, test.n)
		}
	}
}

// With plain IEEE arithmetic 1/∞ would bring the entries after a zero denominator back as numbers.
func TestUndefinedSpreadsToExactlyTheEntriesThatDependOnIt(t *testing.T) {
	s := numbers("9 5 2 2 1 7/2 -3 11")
	scalars := must(Epsilon(s))
	vectors := must(VectorEpsilon(tabulate(len(s), func(n float64) []float64 { return []float64{s[int(n)], 1} })))
	for k := range scalars.Columns() {
		for n := range scalars.Len(k) {
			want := n > 2 || n+k < 3 // the entry does not span S[2] and S[3]
			_, scalar := scalars.At(k, n)
			if _, vector := vectors.At(k, n); scalar != want || vector != want {
				t.Errorf("e[%d][%d] is defined: %v and %v, want %v", k, n, scalar, vector, want)
			}
		}
	}
}

func TestInspectionTellsWhichConditionFails(t *testing.T) {
	const m = 32
	diagonal := func(last, previous func(n float64) float64) [][]float64 {
		return triangle(m, func(n, j int) float64 {
			return map[int]float64{n: last(float64(n)), n - 1: previous(float64(n))}[j]
		})
	}
	for name, test := range map[string]struct {
		a    [][]float64
		want [3]bool
	}{
		"Cesàro":     {cesaroMatrix(m, 2), [3]bool{true, true, true}},
		"few rows":   {cesaroMatrix(4, 1), [3]bool{true, true, true}},
		"Euler":      {eulerMatrix(m, 2), [3]bool{true, true, true}},
		"sums reach": {triangle(m, func(n, _ int) float64 { return 1 / float64(n+2) }), [3]bool{true, true, true}},
		"unbounded": {
			diagonal(func(n float64) float64 { return n + 1 }, func(n float64) float64 { return -n }),
			[3]bool{false, true, true},
		},
		"first term stays": {
			triangle(m, func(n, j int) float64 { return 0.5/float64(n+1) + map[int]float64{0: 0.5}[j] }),
			[3]bool{true, false, true},
		},
		"sums to two": {triangle(m, func(n, _ int) float64 { return 2 / float64(n+1) }), [3]bool{true, true, false}},
	} {
		c := must(InspectToeplitz(test.a))
		if got := [3]bool{c.Bounded.Plausible, c.ColumnsVanish.Plausible, c.RowsSumToOne.Plausible}; got != test.want {
			t.Errorf("%s: %+v, want %v", name, c, test.want)
		}
	}
}
