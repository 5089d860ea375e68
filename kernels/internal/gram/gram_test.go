package gram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

func (a Matrix) at(i, j int) float64 { return a.Values[a.Base+i*a.RowStride+j*a.ColStride] }

func TestProductsMatchPlainSumsOnEveryPath(t *testing.T) {
	defer vec.Use(vec.Active())
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(count int) []float64 {
		values := make([]float64, count)
		for k := range values {
			values[k] = r.NormFloat64()
		}
		return values
	}
	matrix := func(rows int) Matrix {
		cols := 1 + r.IntN(26)
		values := draw(rows * cols)
		return []Matrix{
			{values, 0, rows, cols, cols, 1}, {values, 0, rows, cols, 1, rows}, {values, len(values) - cols, rows, cols, -cols, 1},
		}[r.IntN(3)]
	}
	for trial := range 60 {
		rows := 1 + r.IntN(3*chunk)
		left, right, diagonal := matrix(rows), matrix(rows), draw(rows)
		p := New(left, &right)
		if trial%2 == 0 {
			p, right = New(left, nil), left
		}
		var first []float64
		for _, path := range vec.Available() {
			if err := vec.Use(path); err != nil {
				t.Fatal(err)
			}
			got := make([]float64, left.Cols*right.Cols)
			p.Multiply(got, diagonal, func(int) {})
			if first == nil {
				first = got
			}
			if !slices.Equal(got, first) {
				t.Fatalf("trial %d differs on the path %v", trial, path)
			}
		}
		for k, got := range first {
			want := 0.0
			for i, d := range diagonal {
				want += left.at(i, k/right.Cols) * d * right.at(i, k%right.Cols)
			}
			if !(math.Abs(got-want) < 1e-11) {
				t.Fatalf("trial %d: entry %d is %v, want %v", trial, k, got, want)
			}
		}
	}
}
