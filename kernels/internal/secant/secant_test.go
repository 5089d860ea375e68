package secant

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

var rules = map[string]Rule{
	"bfgs": Class(0, 0), "dfp": Class(1, 0), "class": Class(0.5, 0), "sr1": SR1(1e-8), "broyden": Broyden(1e-8), "psb": PSB(),
}

// subject is a Matrix seen from outside, through its directions.
type subject struct {
	Matrix
	rule Rule
	n    int
}

func forEachForm(t *testing.T, name string, n int, body func(*testing.T, subject)) {
	for _, direct := range []bool{false, true} {
		t.Run(fmt.Sprintf("%s/n=%d/direct=%v", name, n, direct), func(t *testing.T) {
			body(t, subject{rules[name].New(new(aligned.Arena), n, direct), rules[name], n})
		})
	}
}

func (m subject) h() *mat.Dense {
	h, d := mat.NewDense(m.n, m.n, nil), make([]float64, m.n)
	for j := range m.n {
		g := make([]float64, m.n)
		g[j] = -1
		m.Direction(d, g)
		h.SetCol(j, d)
	}
	return h
}

func (m subject) b() *mat.Dense { return inverse(m.h()) }

// learn updates by s and y, taken from the gradient g.
func (m subject) learn(s, y, g []float64) bool {
	next := make([]float64, m.n)
	vec.Add(next, g, y)
	return m.Update(&Move{S: s, Y: y, Old: g, New: next, SBS: vec.Dot(s, times(m.b(), s))})
}

func (m subject) mustLearn(t *testing.T, s, y []float64) {
	t.Helper()
	if !m.learn(s, y, s) {
		t.Fatal("the update was skipped")
	}
}

func inverse(a *mat.Dense) *mat.Dense {
	var inv mat.Dense
	if err := inv.Inverse(a); err != nil {
		panic(err)
	}
	return &inv
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func random(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(r.Int64N(1<<40)-1<<39) * 0x1p-39
	}
	return x
}

// randomDefinite returns a well-conditioned positive definite matrix that exceeds I.
func randomDefinite(r *rand.Rand, n int) *mat.Dense {
	root := mat.NewDense(n, n, random(r, n*n))
	var a mat.Dense
	a.Mul(root, root.T())
	a.Scale(6/float64(n), &a)
	for i := range n {
		a.Set(i, i, a.At(i, i)+1.5)
	}
	return &a
}

func near(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !(vec.Distance(got, want) <= 1e-10*vec.Norm(want)) {
		t.Fatalf("%s = %.6g, want %.6g", what, got, want)
	}
}

func entries(a *mat.Dense) []float64 { return a.RawMatrix().Data }

func over(denominator float64, x ...float64) []float64 {
	vec.Scale(x, 1/denominator, x)
	return x
}

func TestWorkedUpdates(t *testing.T) {
	for name, want := range map[string][2][]float64{
		"bfgs":    {over(15, 47, -1, -1, 8), over(25, 8, 1, 1, 47)},
		"dfp":     {over(25, 89, -7, -7, 16), over(55, 16, 7, 7, 89)},
		"class":   {over(75, 251, -13, -13, 44)},
		"sr1":     {{1, 1, 1, 0}, {0, 1, 1, -1}},
		"broyden": {over(5, 11, 2, -1, 3)},
		"psb":     {over(25, 61, 7, 7, 9)},
	} {
		forEachForm(t, name, 2, func(t *testing.T, m subject) {
			m.mustLearn(t, []float64{1, 0}, []float64{2, 0})
			near(t, "the first B", entries(m.b()), []float64{2, 0, 0, 1})
			m.mustLearn(t, []float64{1, 2}, []float64{3, 1})
			near(t, "B", entries(m.b()), want[0])
			if want[1] != nil {
				near(t, "H", entries(m.h()), want[1])
			}
		})
	}
	forEachForm(t, "psb", 2, func(t *testing.T, m subject) {
		m.mustLearn(t, []float64{1, 0}, []float64{1, 2})
		near(t, "an indefinite B", entries(m.b()), []float64{1, 2, 2, 1})
	})
}

// naive returns the textbook formula for B₊.
func (r Rule) naive(b *mat.Dense, s, y []float64) *mat.Dense {
	next, n := mat.DenseCopyOf(b), len(s)
	add := func(weight float64, u, v []float64) {
		next.RankOne(next, weight, mat.NewVecDense(n, u), mat.NewVecDense(n, v))
	}
	bs, w := times(b, s), make([]float64, n)
	vec.Sub(w, y, bs)
	ys, sbs, ss := vec.Dot(y, s), vec.Dot(s, bs), vec.Dot(s, s)
	switch r.kind {
	case broydenClass:
		add(1/ys, y, y)
		add(-1/sbs, bs, bs)
		vec.Axpby(w, 1/ys, y, -1/sbs, bs)
		add(r.phi*sbs, w, w)
	case symmetricRankOne:
		add(1/vec.Dot(w, s), w, w)
	case broydenRankOne:
		add(1/ss, w, s)
	case powellSymmetric:
		add(1/ss, w, s)
		add(1/ss, s, w)
		add(-vec.Dot(w, s)/(ss*ss), s, s)
	}
	return next
}

func TestOneUpdate(t *testing.T) {
	for name := range rules {
		for _, n := range []int{1, 2, 5, 13, 21} {
			forEachForm(t, name, n, func(t *testing.T, m subject) {
				r := rand.New(rand.NewPCG(uint64(n), 1))
				for k := range 6 {
					if k%2 == 1 {
						want := m.h()
						want.Scale(1.5, want)
						m.Scale(1.5)
						near(t, "scaled H", entries(m.h()), entries(want))
					}
					b, s := m.b(), random(r, n)
					y := times(randomDefinite(r, n), s)
					m.mustLearn(t, s, y)
					next := m.b()
					near(t, "B s", times(next, s), y)
					near(t, "B", entries(next), entries(m.rule.naive(b, s, y)))
					if m.rule.kind == broydenClass {
						checkClass(t, m.rule.phi, b, next, s, y)
					}
					m.learn(s, y, s)
					near(t, "B after a step that it had predicted", entries(m.b()), entries(next))
				}
				m.Reset()
				s := random(r, n)
				near(t, "H s after a reset", times(m.h(), s), s)
			})
		}
	}
}

// checkClass checks definiteness and the identities for trace and determinant.
func checkClass(t *testing.T, phi float64, b, next *mat.Dense, s, y []float64) {
	if !new(mat.Cholesky).Factorize(mat.NewSymDense(len(s), entries(next))) {
		t.Fatal("B is not positive definite")
	}
	ys, sbs := vec.Dot(y, s), vec.Dot(s, times(b, s))
	mu := vec.Dot(y, times(inverse(b), y)) * sbs / (ys * ys)
	near(t, "det B", []float64{mat.Det(next)}, []float64{mat.Det(b) * ys / sbs * (1 + phi*(mu-1))})
	if phi == 1 { // DFP is BFGS's dual
		b, next, s, y = inverse(b), inverse(next), y, s
	}
	if bs := times(b, s); phi == 0 || phi == 1 {
		near(t, "the trace", []float64{next.Trace()}, []float64{b.Trace() + vec.Dot(y, y)/ys - vec.Dot(bs, bs)/vec.Dot(s, bs)})
	}
}

// exactSteps makes n exact steps on x·Ax/2 - b·x from zero, and returns them.
func (m subject) exactSteps(t *testing.T, a *mat.Dense, b []float64, after func(steps [][]float64)) (steps [][]float64) {
	g := make([]float64, m.n)
	vec.Neg(g, b)
	for range m.n {
		s := make([]float64, m.n)
		m.Direction(s, g)
		vec.Scale(s, -vec.Dot(g, s)/vec.Dot(s, times(a, s)), s)
		if !m.learn(s, times(a, s), g) {
			t.Fatal("the update was skipped")
		}
		vec.Add(g, g, times(a, s))
		steps = append(steps, s)
		after(steps)
	}
	return steps
}

func TestQ3EndsWithTheInverse(t *testing.T) {
	for _, name := range []string{"bfgs", "dfp", "class", "sr1"} {
		forEachForm(t, name, 3, func(t *testing.T, m subject) {
			m.exactSteps(t, mat.NewDense(3, 3, []float64{4, 1, 0, 1, 3, 1, 0, 1, 2}), []float64{1, 2, 3}, func([][]float64) {})
			near(t, "H", entries(m.h()), over(18, 5, -2, 1, -2, 8, -4, 1, -4, 11))
		})
	}
}

func TestExactStepsOnQuadratics(t *testing.T) {
	for _, name := range []string{"bfgs", "dfp", "class"} {
		for n := 2; n <= 6; n++ {
			forEachForm(t, name, n, func(t *testing.T, m subject) {
				r := rand.New(rand.NewPCG(uint64(n), 2))
				for range n { // start from some other positive definite matrix
					s := random(r, n)
					m.mustLearn(t, s, times(randomDefinite(r, n), s))
				}
				a, b := randomDefinite(r, n), random(r, n)
				want := preconditionedCG(a, m.h(), b)
				steps := m.exactSteps(t, a, b, func(steps [][]float64) {
					last := steps[len(steps)-1]
					near(t, "the step", last, want[len(steps)-1])
					for i, s := range steps {
						near(t, "B times an earlier step", times(m.b(), s), times(a, s))
						if cosine := vec.Dot(last, times(a, s)) / vec.Norm(last) / vec.Norm(s); i < len(steps)-1 && !(math.Abs(cosine) < 1e-10) {
							t.Fatalf("steps %d and %d are not conjugate: %g", i, len(steps)-1, cosine)
						}
					}
				})
				near(t, "B after n steps", entries(m.b()), entries(a))

				if name == "bfgs" {
					m.Reset()
					for _, s := range slices.Backward(steps) {
						vec.Scale(s, 3*random(r, 1)[0], s)
						m.mustLearn(t, s, times(a, s))
					}
					near(t, "B after conjugate steps of any length", entries(m.b()), entries(a))
				}
			})
		}
	}
}

// preconditionedCG returns the steps of Hestenes and Stiefel's method.
func preconditionedCG(a, h *mat.Dense, b []float64) (steps [][]float64) {
	residual, d, previous := slices.Clone(b), make([]float64, len(b)), 1.0
	for range b {
		z, s := times(h, residual), make([]float64, len(b))
		rz := vec.Dot(residual, z)
		vec.AddScaled(d, z, rz/previous, d)
		vec.Scale(s, rz/vec.Dot(d, times(a, d)), d)
		vec.Sub(residual, residual, times(a, s))
		steps, previous = append(steps, s), rz
	}
	return steps
}

func TestSR1LearnsAQuadraticFromAnySteps(t *testing.T) {
	for _, n := range []int{2, 7, 12} {
		forEachForm(t, "sr1", n, func(t *testing.T, m subject) {
			r := rand.New(rand.NewPCG(uint64(n), 3))
			a := randomDefinite(r, n)
			for range n {
				s := random(r, n)
				m.mustLearn(t, s, times(a, s))
			}
			near(t, "B", entries(m.b()), entries(a))
		})
	}
}

func TestSkippedUpdatesChangeNothing(t *testing.T) {
	for name, moves := range map[string][][2][]float64{
		"bfgs":    {{{1, 0}, {-1, 1}}, {{1, 0}, {0, 1}}, {{1e-160, 0}, {1e-160, 0}}},
		"dfp":     {{{1, 0}, {-1, 1}}, {{1, 0}, {0, 0}}},
		"sr1":     {{{1, 2}, {1, 2}}, {{0, 0}, {0, 0}}},
		"broyden": {{{1, 0}, {1e-9, 1}}, {{1, 0}, {0, 0}}},
		"psb":     {{{1e-170, 0}, {1, 1}}},
	} {
		forEachForm(t, name, 2, func(t *testing.T, m subject) {
			for _, move := range moves {
				if m.learn(move[0], move[1], []float64{0, 0}) {
					t.Errorf("s = %v and y = %v made an update", move[0], move[1])
				}
				near(t, "H", entries(m.h()), []float64{1, 0, 0, 1})
			}
		})
	}
}

// H y must not be taken as a difference of products with two huge gradients.
func TestTinyChangeOfGradient(t *testing.T) {
	forEachForm(t, "bfgs", 9, func(t *testing.T, m subject) {
		r := rand.New(rand.NewPCG(4, 4))
		a := randomDefinite(r, 9)
		for range 3 {
			s, g := random(r, 9), random(r, 9)
			vec.Scale(g, 1e12, g)
			m.learn(s, times(a, s), g)
			near(t, "H y", times(m.h(), times(a, s)), s)
		}
	})
}

func TestRepeatedScalingStaysInRange(t *testing.T) {
	forEachForm(t, "bfgs", 1, func(t *testing.T, m subject) {
		for range 400 {
			m.Scale(8)
			m.mustLearn(t, []float64{1}, []float64{3})
		}
		near(t, "B", entries(m.b()), []float64{3})
	})
}

// The tail of a step along a chain decays into the subnormal numbers, where lengths are inexact.
func TestSubnormalTailOfAStep(t *testing.T) {
	for name, rule := range rules {
		forEachForm(t, name, 4, func(t *testing.T, m subject) {
			s, y := []float64{1, 2, 5e-324, 5e-324}, []float64{3, 2, 1e-323, 1e-323}
			want := rule.naive(m.b(), s, y)
			m.mustLearn(t, s, y)
			near(t, "B", entries(m.b()), entries(want))
		})
	}
}

func TestOverflowingProductSparesTheFactors(t *testing.T) {
	for name, rule := range rules {
		m := subject{rule.New(new(aligned.Arena), 3, true), rule, 3}
		m.mustLearn(t, []float64{1, 2, 3}, []float64{4, 1, 5})
		want := m.h()
		want.Scale(0x1p-1000, want)
		m.Scale(0x1p-1000)
		s := []float64{1, 0x1p500, 1}
		if rule.kind == broydenClass { // its factor holds only the root of the scale
			s[1] = 0x1p600
		}
		if m.Update(&Move{S: s, Y: []float64{1, 1, 1}, New: s}) {
			t.Errorf("%s made an update", name)
		}
		near(t, name+": H", entries(m.h()), entries(want))
	}
}
