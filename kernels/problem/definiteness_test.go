package problem

import (
	"math"
	"testing"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// cube is the Laplacian of an m by m by m grid, less a multiple of its least eigenvalue, with rows of very unlike sizes.
func cube(t *testing.T, m int, multiple float64) *Quadratic {
	least := 6 - 6*math.Cos(math.Pi/float64(m+1))
	size := func(i int) float64 { return math.Ldexp(1, 20*(i%5)) }
	var entries []linalg.Entry
	for i := range m * m * m {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: (6 - float64(multiple*least)) * size(i) * size(i)})
		for _, stride := range []int{1, m, m * m} {
			if i/stride%m > 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: i - stride, Value: -size(i) * size(i-stride)})
			}
		}
	}
	a, err := linalg.NewSymmetric(m*m*m, entries)
	if err != nil {
		t.Fatal(err)
	}
	return &Quadratic{A: a}
}

func TestDefinitenessFollowsTheLeastEigenvalue(t *testing.T) {
	for _, c := range []struct {
		m        int
		multiple float64
		want     Definiteness
	}{
		{6, 0, Definite}, {6, 1 - 1e-9, Definite}, {6, 1, Singular}, {6, 1 + 1e-5, Indefinite}, {6, 100, Indefinite},
		{30, 0.99, Undecided}, {30, 1.01, Indefinite},
	} {
		if testing.Short() && c.m > 10 {
			continue
		}
		if got := cube(t, c.m, c.multiple).Definiteness(); got != c.want {
			t.Errorf("m = %d, less %v of the least eigenvalue: got %v, want %v", c.m, c.multiple, got, c.want)
		}
	}
}
