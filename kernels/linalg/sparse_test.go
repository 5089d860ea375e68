package linalg_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Small whole numbers keep every sum exact, so the dense products must match to the bit.
func TestProductsMatchDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	whole := func() float64 { return float64(rng.IntN(19) - 9) }
	check := func(name string, product func(dst, x []float64), dense mat.Matrix) {
		t.Helper()
		rows, cols := dense.Dims()
		x, got := make([]float64, cols), slices.Repeat([]float64{77}, rows)
		for j := range x {
			x[j] = whole()
		}
		product(got, x)
		var want mat.VecDense
		want.MulVec(dense, mat.NewVecDense(cols, x))
		if !slices.Equal(got, want.RawVector().Data) {
			t.Fatalf("%s = %v, want %v", name, got, want.RawVector().Data)
		}
	}
	for range 200 {
		rows, cols := 1+rng.IntN(8), 1+rng.IntN(8)
		dense, symmetric := mat.NewDense(rows, cols, nil), mat.NewSymDense(max(rows, cols), nil)
		entries := make([]linalg.Entry, rng.IntN(30))
		for k := range entries {
			i, j, v := rng.IntN(rows), rng.IntN(cols), whole()
			entries[k] = linalg.Entry{Row: i, Col: j, Value: v}
			dense.Set(i, j, dense.At(i, j)+v)
			symmetric.SetSym(i, j, symmetric.At(i, j)+v)
		}
		a, err := linalg.NewSparse(rows, cols, entries)
		if err != nil || a.Validate() != nil {
			t.Fatal(err, a.Validate())
		}
		s, err := linalg.NewSymmetric(max(rows, cols), entries)
		if err != nil || s.ValidateSymmetric() != nil {
			t.Fatal(err, s.ValidateSymmetric())
		}
		check("Product", a.Product, dense)
		check("TransposedProduct", a.TransposedProduct, dense.T())
		check("SymmetricProduct", s.SymmetricProduct, symmetric)
		if i, j := rng.IntN(rows), rng.IntN(cols); a.At(i, j) != dense.At(i, j) {
			t.Fatalf("At(%d, %d) = %v, want %v", i, j, a.At(i, j), dense.At(i, j))
		}
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	square := func(start, columns []int) error {
		a := linalg.Sparse{Rows: 2, Cols: 2, RowStart: start, Columns: columns, Values: make([]float64, len(columns))}
		return a.ValidateSymmetric()
	}
	_, outside := linalg.NewSymmetric(2, []linalg.Entry{{Row: 0, Col: 2}})
	_, negative := linalg.NewSymmetric(-1, nil)
	for want, err := range map[string]error{
		"(0, 2), outside":      outside,
		"-1 by -1":             negative,
		"nil":                  (*linalg.Sparse)(nil).Validate(),
		"0 values and 1":       (&linalg.Sparse{Rows: 1, Cols: 1, RowStart: []int{0, 1}, Columns: []int{0}}).Validate(),
		"0 by 1":               (&linalg.Sparse{Cols: 1, RowStart: []int{0}}).ValidateSymmetric(),
		"has 2 elements":       square([]int{0, 1}, []int{0}),
		"runs from 0 to 3":     square([]int{0, 1, 3}, []int{0, 1}),
		"falls":                square([]int{0, 5, 2}, []int{0, 1}),
		"column 2: want 0 to":  square([]int{0, 1, 2}, []int{0, 2}),
		"strictly rising":      square([]int{0, 1, 3}, []int{0, 1, 1}),
		"row 1 lacks":          square([]int{0, 1, 2}, []int{0, 0}),
		"lower triangle alone": square([]int{0, 2, 3}, []int{0, 1, 1}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
