package factor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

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
		t.Fatalf("n = %d: backward error %.3g", len(x), backward)
	}
}

func TestBandMatchesDenseLU(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		n := 1 + rng.IntN(60)
		lower, upper := rng.IntN(1+rng.IntN(n)), rng.IntN(1+rng.IntN(n))
		band, dense := NewBand(n, lower, upper), mat.NewDense(n, n, nil)
		for range 2 {
			band.Zero()
			for i := range n {
				for j := max(0, i-lower); j <= min(n-1, i+upper); j++ {
					dense.Set(i, j, rng.NormFloat64())
					band.Set(i, j, dense.At(i, j))
				}
			}
			if !band.Factor() {
				t.Fatal("a random matrix is called singular")
			}
			b := randomVector(rng, n)
			x, y := slices.Clone(b), slices.Clone(b)
			band.Solve(x)
			band.SolveTransposed(y)
			checkSolution(t, dense, x, b)
			checkSolution(t, dense.T(), y, b)

			var lu mat.LU
			var u mat.TriDense
			lu.Factorize(dense)
			lu.UTo(&u)
			want := 0.0
			for i := range n {
				want = max(want, math.Abs(u.At(i, i)))
			}
			if _, got := band.PivotRange(); math.Abs(got-want) > 1e-9*want {
				t.Fatalf("greatest pivot %v, want %v", got, want)
			}
		}
	}
}

func TestBandRefusesBadPivots(t *testing.T) {
	for _, corner := range []float64{4, math.NaN(), math.Inf(1)} {
		band := NewBand(2, 1, 1)
		band.Set(0, 0, 1)
		band.Set(0, 1, 2)
		band.Set(1, 0, 2)
		band.Set(1, 1, corner)
		if band.Factor() {
			t.Errorf("(1, 2; 2, %v) has factors", corner)
		}
	}
}

func BenchmarkBand(b *testing.B) {
	const n = 9000
	for _, half := range []int{1, 3, 30} {
		b.Run(fmt.Sprint("half=", half), func(b *testing.B) {
			band, x := NewBand(n, half, half), make([]float64, n)
			for b.Loop() {
				band.Zero()
				for i := range n {
					for j := max(0, i-half); j <= min(n-1, i+half); j++ {
						band.Set(i, j, -1)
					}
					band.Set(i, i, float64(2*half+1))
					x[i] = 1
				}
				band.Factor()
				band.Solve(x)
			}
		})
	}
}
