package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/linalg"
)

func TestIncompleteEqualsTheMatrixOnItsPattern(t *testing.T) {
	eachMatrix(t, func(t *testing.T, rng *rand.Rand, a *linalg.Sparse) {
		f, ok := NewIncomplete(a)
		if !ok {
			t.Fatal("no factor")
		}
		n := a.Rows
		root := mat.NewDense(n, n, nil)
		for i := range n {
			columns, values := f.row(i)
			for k, j := range columns {
				root.Set(i, j, values[k]*math.Sqrt(*f.pivot(j)))
			}
			root.Set(i, i, math.Sqrt(*f.pivot(i)))
		}
		var product mat.Dense
		product.Mul(root, root.T())
		for i := range n {
			columns, values := a.Row(i)
			for k, j := range columns {
				want := values[k]
				if j == i {
					want = math.Abs(want) * (1 + f.Shift)
				}
				if math.Abs(product.At(i, j)-want) > 1e-12*(1+f.Shift) {
					t.Fatalf("n = %d: (%d, %d) is %v, want %v", n, i, j, product.At(i, j), want)
				}
			}
		}
		b := randomVector(rng, n)
		x := slices.Clone(b)
		f.Solve(x)
		checkSolution(t, &product, x, b)
	})
}

func TestIncompletePivotsOfTheSmallestLaplacian(t *testing.T) {
	f, _ := NewIncomplete(fromRows([]float64{4}, []float64{-1, 4}, []float64{-1, 0, 4}, []float64{0, -1, -1, 4}))
	for i, want := range []float64{4, 15.0 / 4, 15.0 / 4, 52.0 / 15} {
		if got := *f.pivot(i); f.Shift != 0 || math.Abs(got-want) > 1e-15 {
			t.Errorf("pivot %d is %v with shift %v, want %v with none", i, got, f.Shift, want)
		}
	}
}

// Kershaw's matrix is positive definite, yet its last pivot is −5. With diagonal c that pivot is
// c − 4/c − 4/(c − 4/(c − 4/c)), which turns positive at c = 2√3, a shift of 0.155.
func TestIncompleteShiftsWhenItFails(t *testing.T) {
	a := fromRows([]float64{3}, []float64{-2, 3}, []float64{0, -2, 3}, []float64{2, 0, -2, 3})
	if least, _ := extremes(t, a); least <= 0 {
		t.Fatalf("least eigenvalue %v", least)
	}
	if f, ok := NewIncomplete(a); !ok || f.Shift != 0.256 {
		t.Errorf("got %+v, want the shift 0.256", f)
	}
}

func TestIncompleteEndsOnHopelessMatrices(t *testing.T) {
	for _, v := range []float64{math.NaN(), math.Inf(1), 1e200} {
		if _, ok := NewIncomplete(fromRows([]float64{1}, []float64{v, 1})); ok {
			t.Errorf("an off-diagonal %v has a factor", v)
		}
	}
}

func TestPositiveDiagonal(t *testing.T) {
	if got := PositiveDiagonal(fromRows([]float64{-3}, []float64{9, 0}, []float64{0, 0, 2})); !slices.Equal(got, []float64{3, 3, 2}) {
		t.Errorf("got %v, want [3 3 2]", got)
	}
	if got := PositiveDiagonal(fromRows([]float64{0})); got[0] != 1 {
		t.Errorf("got %v for a zero matrix, want [1]", got)
	}
}
