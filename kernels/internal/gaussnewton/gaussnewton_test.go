package gaussnewton

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

var noLimits = Limits{Reserve: func(string, int64) error { return nil }, Bytes: math.MaxInt64, Checkpoint: func() {}}

func randomJacobian(random *rand.Rand, m, n int) (jac *linalg.Sparse, r []float64) {
	var entries []linalg.Entry
	for i := range m {
		r = append(r, random.NormFloat64())
		for j := range n {
			if random.IntN(3) > 0 || i == j%m {
				entries = append(entries, linalg.Entry{Row: i, Col: j, Value: random.NormFloat64() * float64(1+10*j)})
			}
		}
	}
	jac, _ = linalg.NewSparse(m, n, entries)
	return jac, r
}

func TestBothSolversAgreeWithTheNormalEquations(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 60 {
		m, n := 1+random.IntN(12), 1+random.IntN(8)
		jac, r := randomJacobian(random, m, n)
		damping, given, v, held := make([]float64, n), make([]float64, n), make([]float64, n), make([]bool, n)
		normal, b := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for j := range n {
			damping[j], given[j], held[j] = 0.1+random.Float64(), random.NormFloat64(), j > 0 && random.IntN(4) == 0
			if held[j] {
				normal.Set(j, j, 1)
				b.SetVec(j, given[j])
				continue
			}
			v[j] = random.NormFloat64()
			normal.Set(j, j, damping[j]*damping[j])
			for i := range m {
				b.SetVec(j, b.AtVec(j)-jac.At(i, j)*r[i])
				for k := range n {
					normal.Set(j, k, normal.At(j, k)+jac.At(i, j)*jac.At(i, k))
				}
			}
		}
		var want, inverse mat.VecDense
		if err := errors.Join(want.SolveVec(normal, b), inverse.SolveVec(normal, mat.NewVecDense(n, v))); err != nil {
			t.Fatal(err)
		}
		for _, isSparse := range []bool{false, true} {
			s, _ := newSolver(jac, isSparse, noLimits)
			s.linearise(jac, r)
			step := slices.Clone(given)
			if !s.solve(step, damping, held) || vec.Distance(step, want.RawVector().Data) > 1e-8*vec.Norm(step) {
				t.Fatalf("trial %d, sparse %v: got %v, want %v", trial, isSparse, step, want.RawVector().Data)
			}
			if got, form := s.inverseForm(v), vec.Dot(v, inverse.RawVector().Data); math.Abs(got-form) > 1e-8*form {
				t.Fatalf("trial %d, sparse %v: the form is %v, want %v", trial, isSparse, got, form)
			}
		}
	}
}

func TestStepsKeepToTheRadiusAndTheBoxAndLowerTheModel(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 200 {
		m, n := 1+random.IntN(12), 1+random.IntN(8)
		jac, r := randomJacobian(random, m, n)
		box, x, g := kkt.NewBox(n, nil, nil, math.Inf(1)), make([]float64, n), make([]float64, n)
		for j := 1; j < n && trial%3 > 0; j++ {
			box.Lower[j], box.Upper[j] = -0.01*float64(random.IntN(3)), 0.01*float64(random.IntN(3))
		}
		jac.TransposedProduct(g, r)
		vec.Scale(g, 2, g)
		model, _ := New(jac, box, trial%2 == 0, noLimits)
		model.MoveTo(x, r, g, jac)
		radius, target, after := math.Exp(3*random.NormFloat64()), make([]float64, n), make([]float64, m)
		fall, bound := model.Step(target, radius)
		jac.Product(after, target)
		vec.Add(after, after, r)
		length := model.Length(target)
		if box.Violation(target) > 0 || length > 2*radius || trial%3 == 0 && bound && math.Abs(length-radius) > 0.11*radius {
			t.Errorf("trial %d: the step %v has length %g for the radius %g", trial, target, length, radius)
		}
		if want := vec.Dot(r, r) - vec.Dot(after, after); !(fall > 0) || math.Abs(fall-want) > 1e-10 {
			t.Errorf("trial %d: the fall is %g, want %g", trial, fall, want)
		}
	}
}
