package lbfgsb

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/vec"
)

// denseHessian applies the BFGS update to θI, pair by pair.
func denseHessian(m *Model, n int) *mat.Dense {
	b := mat.NewDense(n, n, nil)
	for i := range n {
		b.Set(i, i, m.theta)
	}
	for k := range m.Pairs() {
		s, y := mat.NewVecDense(n, m.pairs.S.Row(k, make([]float64, n))), mat.NewVecDense(n, m.pairs.Y.Row(k, make([]float64, n)))
		var bs mat.VecDense
		bs.MulVec(b, s)
		b.RankOne(b, -1/mat.Dot(s, &bs), &bs, &bs)
		b.RankOne(b, 1/mat.Dot(s, y), y, y)
	}
	return b
}

// denseTarget is the paper's step with the matrix written out: the path segment by segment, then a solve on the free block.
func denseTarget(b *mat.Dense, box kkt.Box, x, g []float64) (target []float64, met int) {
	n := len(x)
	z, d := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		if box.Room(i, x[i], -g[i]) > 0 {
			d.SetVec(i, -g[i])
		}
	}
	gradient := func() *mat.VecDense {
		var v mat.VecDense
		v.MulVec(b, z)
		v.AddVec(&v, mat.NewVecDense(n, g))
		return &v
	}
	for ; mat.Dot(gradient(), d) < 0; met++ {
		t, next := -mat.Dot(gradient(), d)/mat.Inner(d, b, d), -1
		for i := range n {
			if room := box.Room(i, x[i]+z.AtVec(i), -g[i]); room < t*math.Abs(d.AtVec(i)) {
				t, next = room/math.Abs(g[i]), i
			}
		}
		z.AddScaledVec(z, t, d)
		if next < 0 {
			break
		}
		d.SetVec(next, 0)
	}
	reduced, r := mat.DenseCopyOf(b), gradient()
	for i := range n {
		if d.AtVec(i) == 0 {
			reduced.SetRow(i, make([]float64, n))
			reduced.Set(i, i, 1)
			r.SetVec(i, 0)
		}
	}
	var newton mat.VecDense
	if err := newton.SolveVec(reduced, r); err != nil {
		panic(err)
	}
	for i := range n {
		target = append(target, min(max(x[i]+z.AtVec(i)-newton.AtVec(i), box.Lower[i]), box.Upper[i]))
	}
	return target, met
}

// The later trials store their pairs in single precision, and are as close to the matrix of the rounded pairs.
func TestStepsAreThoseOfTheDenseMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	compared, crossings := 0, 0
	for trial := range 60 {
		n, memory := []int{6, 20, 90}[trial%3], 1+trial%5
		box := kkt.NewBox(n, nil, nil, math.Inf(1))
		a, x, centre := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
		for i := range n {
			centre[i] = random.NormFloat64()
			if i%4 != 0 {
				box.Lower[i] = -random.Float64() * float64(i%7)
			}
			if i%3 != 0 {
				box.Upper[i] = random.Float64() * float64(i%7)
			}
			for j := range n {
				a.Set(i, j, random.NormFloat64())
			}
		}
		gradientAt := func(x []float64) []float64 {
			var v, w mat.VecDense
			v.SubVec(mat.NewVecDense(n, x), mat.NewVecDense(n, centre))
			w.MulVec(a, &v)
			v.MulVec(a.T(), &w)
			return v.RawVector().Data
		}
		var arena aligned.Arena
		m := New(box, fused.NewPairs(&arena, memory, n, trial >= 30), arena.Rows(WorkVectors, n))
		for iteration := range 12 {
			g, target, d := gradientAt(x), make([]float64, n), make([]float64, n)
			want, met := denseTarget(denseHessian(m, n), box, x, g)
			if vec.Distance(want, x) < 1e-5 {
				break
			}
			if !m.Step(target, d, x, g) || box.Violation(target) > 0 || !(vec.Dot(g, d) < 0) {
				t.Fatalf("trial %d, iteration %d: no feasible step that descends", trial, iteration)
			}
			if vec.Dot(g, want) < vec.Dot(g, x) {
				compared, crossings = compared+1, crossings+min(met, m.Pairs(), 1)
				if vec.Distance(target, want) > 1e-8*vec.Norm(d) {
					t.Fatalf("trial %d, iteration %d: the step of length %g is off by %g", trial, iteration, vec.Norm(d), vec.Distance(target, want))
				}
			}
			if iteration%3 == 0 {
				vec.AddScaled(target, x, 0.3, d)
			}
			m.Update(x, g, target, gradientAt(target))
			x = target
		}
	}
	if compared < 500 || crossings < 100 {
		t.Errorf("compared only %d steps, of which %d with pairs met a bound", compared, crossings)
	}
}
