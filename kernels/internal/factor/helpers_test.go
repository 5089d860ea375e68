package factor

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// pattern says to which columns row i of n is joined. Those out of range are dropped.
type pattern struct {
	name   string
	joined func(i, n int) []int
}

// linearPatterns are those that must cost O(n).
var linearPatterns = []pattern{
	{"diagonal", func(i, n int) []int { return nil }},
	{"blocks", func(i, n int) []int { return []int{i / 4 * 4, i ^ 1} }},
	{"band", func(i, n int) []int { return []int{i + 1, i + 2, i + 3} }},
	{"arrow down", func(i, n int) []int { return []int{n - 1} }},
	{"arrow up", func(i, n int) []int { return []int{0} }},
	{"arrow on a band", func(i, n int) []int { return []int{i + 1, i + 2, i + 3, n - 1} }},
	{"three hubs", func(i, n int) []int { return []int{i + 1, 0, n / 2, n - 1} }},
	{"periodic", func(i, n int) []int { return []int{(i + 1) % n} }},
	{"periodic with a hub", func(i, n int) []int { return []int{(i + 1) % n, (i + 2) % n, n / 3} }},
	{"strided", func(i, n int) []int { return []int{i + 1, i + n/3, i + 2*(n/3)} }},
	{"mirrored", func(i, n int) []int { return []int{i + 1, n - 1 - i} }},
	{"scrambled chain", func(i, n int) []int { return []int{(i + 7919) % n} }},
}

var (
	fullPattern = pattern{"full", func(i, n int) []int {
		columns := make([]int, i)
		for j := range columns {
			columns[j] = j
		}
		return columns
	}}
	allPatterns = append([]pattern{
		fullPattern,
		{"grid", func(i, n int) []int { return []int{i + 1, i + 12} }},
		{"tree", func(i, n int) []int { return []int{i / 2} }},
		{"irregular", func(i, n int) []int { return []int{i * i % n, (31*i + 5) % n} }},
		{"ragged", func(i, n int) []int { return fullPattern.joined(i, n)[i*i%(1+i/3):] }},
	}, linearPatterns...)
)

// random fills the pattern with normal numbers, and the diagonal with that multiple of them.
func (p pattern) random(rng *rand.Rand, n int, diagonal float64) *linalg.Sparse {
	var entries []linalg.Entry
	for i := range n {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: diagonal * rng.NormFloat64()})
		for _, j := range p.joined(i, n) {
			if j != i && j < n {
				entries = append(entries, linalg.Entry{Row: i, Col: j, Value: rng.NormFloat64()})
			}
		}
	}
	a, err := linalg.NewSymmetric(n, entries)
	if err != nil {
		panic(err)
	}
	return a
}

// eachMatrix runs check on a random indefinite matrix of every pattern, at sizes on both sides of longRow.
func eachMatrix(t *testing.T, check func(t *testing.T, rng *rand.Rand, a *linalg.Sparse)) {
	sizes := []int{1, 2, 3, 7, 40, 230}
	if testing.Short() {
		sizes = sizes[:5]
	}
	for _, p := range allPatterns {
		t.Run(p.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			for _, n := range sizes {
				check(t, rng, p.random(rng, n, 1))
			}
		})
	}
}

// fromRows takes the non-zero entries of a lower triangle.
func fromRows(rows ...[]float64) *linalg.Sparse {
	var entries []linalg.Entry
	for i, row := range rows {
		for j, v := range row {
			if v != 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	a, _ := linalg.NewSymmetric(len(rows), entries)
	return a
}

// dense returns A + shift·I.
func dense(a *linalg.Sparse, shift float64) *mat.SymDense {
	d := mat.NewSymDense(a.Rows, nil)
	for i := range a.Rows {
		columns, values := a.Row(i)
		for k, j := range columns {
			d.SetSym(i, j, values[k])
		}
		d.SetSym(i, i, d.At(i, i)+shift)
	}
	return d
}

func extremes(t *testing.T, a *linalg.Sparse) (least, greatest float64) {
	var eigen mat.EigenSym
	if !eigen.Factorize(dense(a, 0), false) {
		t.Fatal("gonum finds no eigenvalues")
	}
	values := eigen.Values(nil)
	return values[0], values[len(values)-1]
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// checkSolution demands a backward error near rounding, which a stable method gives whatever the condition.
func checkSolution(t *testing.T, a mat.Matrix, x, b []float64) {
	t.Helper()
	var ax mat.VecDense
	ax.MulVec(a, mat.NewVecDense(len(x), x))
	backward := floats.Distance(ax.RawVector().Data, b, 2) / (mat.Norm(a, 2) * floats.Norm(x, 2))
	if !(backward < 2e-15) {
		t.Errorf("n = %d: backward error %.3g", len(x), backward)
	}
}
