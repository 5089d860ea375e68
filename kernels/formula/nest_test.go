package formula_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

// nestFactor is x, or its sine, at a subscript that is affine in the indices of a nest, or scrambled from one.
type nestFactor struct {
	i, j, k, constant int
	sine, scrambled   bool
}

func (f nestFactor) String() string {
	text := fmt.Sprintf("%d*i+%d*j+%d*k+%d", f.i, f.j, f.k, f.constant)
	if f.scrambled {
		text = "mod(7*(" + text + "), n)+1"
	}
	if f.sine {
		return "sin(x[" + text + "])"
	}
	return "x[" + text + "]"
}

func (f nestFactor) at(x []dual, i, j, k int) dual {
	subscript := f.i*i + f.j*j + f.k*k + f.constant
	if f.scrambled {
		subscript = 7*subscript%len(x) + 1
	}
	if f.sine {
		return x[subscript-1].sin()
	}
	return x[subscript-1]
}

// newNestFactors returns factors that go along the rows and down the columns of a matrix with p columns. Some are
// neighbours of the one before, as in a stencil.
func newNestFactors(r *rand.Rand, p int) (factors []nestFactor) {
	for count := range 2 + r.IntN(4) {
		steps := []int{0, 0, 0, 1, 1, p, p, -p, -1}
		f := nestFactor{i: steps[r.IntN(7)], j: steps[r.IntN(len(steps))], k: steps[r.IntN(len(steps))], constant: 2*p*p + 1}
		if count > 0 && r.IntN(2) == 0 {
			f = factors[count-1]
			f.constant += []int{1, 2, 9, p - 1, p, p + 1}[r.IntN(6)]
		}
		f.sine, f.scrambled = r.IntN(6) == 0, r.IntN(10) == 0
		factors = append(factors, f)
	}
	return factors
}

// Nests are run in many ways, by the lengths of their runs and the strides of their subscripts: packed or run by run,
// through lists of places, transposed copies and shared functions.
func TestNestsMatchDualNumbers(t *testing.T) {
	for seed := range uint64(90) {
		r := rand.New(rand.NewPCG(seed, 1))
		p, rows, triangle := []int{7, 18, 26, 33, 66}[seed%5], 2+r.IntN(5), r.IntN(3) == 0
		factors, n := newNestFactors(r, p), 4*p*p+12*p+50
		var texts []string
		for _, f := range factors {
			texts = append(texts, f.String())
		}
		last := fmt.Sprint(p)
		if triangle {
			last = "j"
		}
		source := fmt.Sprintf("sum(i=1..%d, sum(j=1..%d, sum(k=1..%s, %s)^2))", rows, p, last, strings.Join(texts, "*"))

		x, u, v, point := make([]float64, n), make([]float64, n), make([]float64, n), make([]dual, n)
		for k := range x {
			x[k], u[k], v[k] = 0.5+r.Float64(), r.Float64(), r.Float64()
			point[k] = dual{f: x[k], u: u[k], v: v[k]}
		}
		var want dual
		for i := 1; i <= rows; i++ {
			for j := 1; j <= p; j++ {
				var inner dual
				for k := 1; k <= p && (!triangle || k <= j); k++ {
					term := dual{f: 1}
					for _, f := range factors {
						term = term.mul(f.at(point, i, j, k))
					}
					inner = inner.add(term)
				}
				want = want.add(inner.mul(inner))
			}
		}

		f, grad, product := mustCompile(t, source, n, nil), spoilt(n), spoilt(n)
		value := f.ValueGradient(grad, x)
		f.HessianProduct(product, x, v)
		var slope, curvature float64
		for k := range x {
			slope, curvature = slope+grad[k]*u[k], curvature+product[k]*u[k]
		}
		wantClose(t, source, "the value", value, want.f)
		wantClose(t, source, "the slope", slope, want.u)
		wantClose(t, source, "the curvature", curvature, want.uv)
		if alone := f.Value(x); alone != value {
			t.Errorf("%s\nis %v alone, and %v with its gradient", source, alone, value)
		}
		wantSameBits(t, source, formula.Data{}, x, spoilt)
	}
}
