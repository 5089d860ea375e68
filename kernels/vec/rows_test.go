package vec

import (
	"math/rand/v2"
	"testing"
)

// checkRows compares Dots2 and Combine of k placed rows with plain loops.
func checkRows(t *testing.T, r *rand.Rand, s source, k, n int, place placer) {
	t.Helper()
	placed := 0
	next := func(n int) []float64 {
		placed++
		return place(placed-1, s.fill(r, make([]float64, n)))
	}
	u, v, dst, coeffs, outU, outV := next(n), next(n), next(n), next(k), next(k), next(k)
	rows, wantU, wantV, want := make([][]float64, k), make([]float64, k), make([]float64, k), make([]float64, n)
	for j := range rows {
		row := next(n)
		rows[j] = row
		wantU[j] = orderedSum(n, func(i int) float64 { return row[i] * u[i] })
		wantV[j] = orderedSum(n, func(i int) float64 { return row[i] * v[i] })
		for i, x := range row {
			if term := float64(coeffs[j] * x); j == 0 {
				want[i] = term
			} else {
				want[i] += term
			}
		}
	}
	Dots2(outU, outV, rows, u, v)
	requireSame(t, "Dots2 with u", outU, wantU)
	requireSame(t, "Dots2 with v", outV, wantV)
	Combine(dst, coeffs, rows)
	requireSame(t, "Combine", dst, want)
}

func TestRows(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(8, 8))
		misalign := func(i int, x []float64) []float64 { return append(make([]float64, i%8), x...)[i%8:] }
		for _, n := range append(lengths(), 2*partLength, 2*partLength+1, 3*partLength, 3*partLength+29) {
			for _, k := range []int{0, 1, 2, 3, 7, partRows + 5} {
				checkRows(t, r, ordinary, k, n, misalign)
			}
			for _, s := range sources {
				checkRows(t, r, s, 4, n, misalign)
			}
		}
	})
}

func TestRowsOfUnequalLengthsPanic(t *testing.T) {
	one, two := make([]float64, 1), make([]float64, 2)
	for i, call := range []func(){
		func() { Dots2(one, two, [][]float64{two, two}, two, two) },
		func() { Dots2(two, one, [][]float64{two, two}, two, two) },
		func() { Dots2(two, two, [][]float64{two, one}, two, two) },
		func() { Dots2(two, two, [][]float64{two, two}, two, one) },
		func() { Combine(two, one, [][]float64{two, two}) },
		func() { Distance(two, one) },
	} {
		if !panics(call) {
			t.Errorf("call %d did not panic", i)
		}
	}
}
