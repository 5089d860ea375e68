package factor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optsweep/optsweep/kernels/linalg"
)

func checkSpectrum(t *testing.T, s Spectrum, least, greatest, width float64) {
	t.Helper()
	norm := max(-least, greatest)
	for want, b := range map[float64]Bracket{least: s.Least, greatest: s.Greatest} {
		if slack := 1e-13 * norm; !(b.Lo-slack <= want && want <= b.Hi+slack && b.Hi-b.Lo <= width*norm) {
			t.Errorf("got %v, want %v within a relative width of %g", b, want, width)
		}
	}
}

func TestBracketsHoldTheExtremeEigenvalues(t *testing.T) {
	eachMatrix(t, func(t *testing.T, _ *rand.Rand, a *linalg.Sparse) {
		least, greatest := extremes(t, a)
		for _, steps := range []int{1, 2, 5, 20} {
			s, _ := Lanczos(a.Rows, a.SymmetricProduct, steps)
			checkSpectrum(t, s, least, greatest, math.Inf(1))
			if steps == 5 {
				s.Narrow(PlanCholesky(a).New(), a, 100)
				checkSpectrum(t, s, least, greatest, 1e-12)
			}
		}
		s, _ := Lanczos(a.Rows, a.SymmetricProduct, 1000)
		checkSpectrum(t, s, least, greatest, 1e-12)
	})
}

// The second-difference matrix has the eigenvalues 4 sin²(kπ/(2n + 2)), too crowded at the ends for Lanczos alone.
func TestInertiaResolvesACrowdedSpectrum(t *testing.T) {
	const n = 20_000
	var entries []linalg.Entry
	for i := range n {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: 2})
		if i > 0 {
			entries = append(entries, linalg.Entry{Row: i, Col: i - 1, Value: -1})
		}
	}
	a, _ := linalg.NewSymmetric(n, entries)
	least := 4 * math.Pow(math.Sin(math.Pi/(2*n+2)), 2)
	s, _ := Lanczos(n, a.SymmetricProduct, 50)
	c := PlanCholesky(a).New()
	if s.Split(c, a, 0); s.Least.Lo != 0 {
		t.Errorf("the least eigenvalue is in %v, want it known to be positive", s.Least)
	}
	s.Narrow(c, a, 60)
	checkSpectrum(t, s, least, 4-least, 1e-12)
}

func TestLanczosAtTheEdgesOfTheRange(t *testing.T) {
	for _, scale := range []float64{0, 1e-300, 1e300} {
		a := fromRows([]float64{scale}, []float64{2 * scale, scale})
		s, ok := Lanczos(2, a.SymmetricProduct, 100)
		if checkSpectrum(t, s, -scale, 3*scale, 1e-12); !ok {
			t.Errorf("scale %v is refused", scale)
		}
	}
	if _, ok := Lanczos(1, fromRows([]float64{math.Inf(1)}).SymmetricProduct, 100); ok {
		t.Error("an infinite matrix has a spectrum")
	}
}
