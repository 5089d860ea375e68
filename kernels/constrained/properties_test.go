package constrained

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/vec"
)

// The identities of the bases themselves are tested in package basis.

func TestTangentStepsAreTangentAndDescend(t *testing.T) {
	set := equalitySet(t)
	forEach(t, reducedMethods, func(t *testing.T, o Options) {
		for _, p := range set {
			it := p.begin(t, o)
			m := reducedOf(it.model)
			finish(it, iterationLimit, func() {
				at := it.at
				if len(m.h) != len(at.reduced) || at.changed || it.GradientNorm() == 0 || it.watch.restoring {
					return
				}
				slope, _ := m.tangent()
				image := make([]float64, it.m)
				at.jac.Product(image, m.t)
				length := vec.Norm(m.t)
				if !(slope < 0) || math.Abs(vec.Dot(at.gradient, m.t)-slope) > 1e-12*length*vec.Norm(at.gradient) {
					t.Errorf("%s: g·h = %g and ∇f·t = %g", p.name, slope, vec.Dot(at.gradient, m.t))
				}
				if vec.Norm(image) > 1e-13*length*vec.Norm(at.jac.Values) {
					t.Errorf("%s: ‖At‖ = %g with ‖t‖ = %g", p.name, vec.Norm(image), length)
				}
			})
		}
	})
}

// afterPrepare calls back between a model's update and its step.
type afterPrepare struct {
	model
	call func()
}

func (m afterPrepare) prepare() {
	m.model.prepare()
	m.call()
}

func (m *reduced) shared() *reduced { return m }

func reducedOf(m model) *reduced { return m.(interface{ shared() *reduced }).shared() }

// matrixOf returns H or B, and a pair that it should map from one to the other.
func matrixOf(m model) (matrix *mat.Dense, from, to []float64) {
	if full, ok := m.(*sqp); ok {
		matrix = mat.NewDense(full.it.n, full.it.n, nil)
		for i := range full.it.n {
			full.b.Row(matrix.RawRowView(i), i)
		}
		return matrix, full.sigma, full.gamma
	}
	reduced := reducedOf(m)
	order := len(reduced.h)
	matrix = mat.NewDense(order, order, nil)
	for i := range order {
		unit := make([]float64, order)
		unit[i] = -1
		reduced.matrix.Direction(matrix.RawRowView(i), unit)
	}
	return matrix, reduced.pair.Y, reduced.pair.S
}

func eigenvalues(matrix *mat.Dense) []float64 {
	var eigen mat.EigenSym
	order, _ := matrix.Dims()
	eigen.Factorize(mat.NewSymDense(order, matrix.RawMatrix().Data), false)
	return eigen.Values(nil)
}

func TestUpdatesKeepTheSecantEquationAndDefiniteness(t *testing.T) {
	set := equalitySet(t)
	forEach(t, allMethods, func(t *testing.T, o Options) {
		checked := 0
		for _, p := range set {
			it := p.begin(t, o)
			inner, updates := it.model, 0
			it.model = afterPrepare{inner, func() {
				if it.counters.Updates == updates {
					return
				}
				updates, checked = it.counters.Updates, checked+1
				matrix, from, to := matrixOf(inner)
				var image mat.VecDense
				image.MulVec(matrix, mat.NewVecDense(len(from), from))
				near(t, p.name+": the matrix times one of the pair", image.RawVector().Data, to, 1e-9*mat.Norm(matrix, 2)*vec.Norm(from))
				if !mat.Equal(matrix, matrix.T()) || !(eigenvalues(matrix)[0] > 0) {
					t.Errorf("%s: not symmetric positive definite:\n%v", p.name, mat.Formatted(matrix))
				}
			}}
			finish(it, iterationLimit, nil)
		}
		if checked < 200 {
			t.Errorf("only %d updates were checked", checked)
		}
	})
}

func TestSearchesLowerAnExactPenalty(t *testing.T) {
	set := equalitySet(t)
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for _, p := range set {
			for it := p.begin(t, o); !it.Converged(); {
				f, violation, size, rescues := it.F(), it.ConstraintNorm(), it.at.size, it.counters.Rescues
				multiplierNorm := vec.NormInf(it.Multipliers())
				if err := it.Step(); err != nil {
					t.Fatal(err)
				}
				if it.counters.Rescues > rescues {
					continue
				}
				if full, ok := it.model.(*sqp); ok {
					multiplierNorm = vec.NormInf(full.multipliers)
				}
				weight := it.penalty.weight
				if weight < multiplierNorm+o.PenaltyMargin {
					t.Errorf("%s: p = %g with multipliers up to %g", p.name, weight, multiplierNorm)
				}
				rise := it.F() + weight*it.ConstraintNorm() - (f + weight*violation)
				if slack := 10 * 0x1p-52 * (math.Abs(f) + weight*size); !(rise <= slack) {
					t.Errorf("%s: the merit function rose by %g, past %g", p.name, rise, slack)
				}
			}
		}
	})
}

func TestLinearConstraintsShrinkByTheStepsShare(t *testing.T) {
	p := written(t, at(0.05, 0, 1.2, -1.3), "300*(x[1]-x[2])^2 + 50*(x[3]-1)^4 + exp(x[4])", "x[1]+x[2]+x[3]-1", "x[2]-2*x[4]-3")
	forEach(t, allMethods, func(t *testing.T, o Options) {
		o.ArcExponent, o.Additions.Correction = 2.5, false
		it, cut := p.begin(t, o), 0
		c := slices.Clone(it.y.c)
		finish(it, iterationLimit, func() {
			share := it.StepLength()
			if share < 1 && vec.Norm(c) > 0.1 {
				cut++
			}
			if o.Method == QNR1 || o.Method == QNR2 {
				share = math.Pow(share, o.ArcExponent)
			}
			vec.Scale(c, 1-share, c)
			near(t, "c", it.y.c, c, 1e-11)
			copy(c, it.y.c)
		})
		if cut == 0 || !it.Converged() {
			t.Errorf("%d short steps while infeasible, converged %v: want some, and true", cut, it.Converged())
		}
	})
}

func samePath(t *testing.T, what string, got, want [][]float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d iterates against %d", what, len(got), len(want))
	}
	for k := range got {
		near(t, what, got[k], want[k], tolerance)
	}
}

func TestReducedMethodsAgreeOnFeasibleQuadratics(t *testing.T) {
	for _, name := range []string{"HS28", "HS48", "HS51"} {
		p := catalogued(t, name)
		forEach(t, reducedMethods, func(t *testing.T, o Options) {
			samePath(t, name, p.path(t, o), p.path(t, optionsFor(QNR1, o.Basis)), 1e-10)
		})
	}
}

// firstSteps returns up to five iterates, before rounding has had time to grow.
func (p instance) firstSteps(t *testing.T, o Options) [][]float64 {
	path := p.path(t, o)
	return path[:min(5, len(path))]
}

// The second-order correction is left out: it moves by A⁻, which does depend on the basis.
func TestSQPIgnoresTheBasis(t *testing.T) {
	orthogonal, partition := optionsFor(SQP, Orthogonal), optionsFor(SQP, Partition)
	orthogonal.Additions.Correction, partition.Additions.Correction = false, false
	for _, p := range equalitySet(t) {
		samePath(t, p.name, p.firstSteps(t, partition), p.firstSteps(t, orthogonal), 1e-8)
	}
}

// Reordering the variables and the constraints makes the factorisation return another basis of the same null space.
func TestOrthogonalIteratesIgnoreTheFactorisationsChoice(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 11))
	for _, p := range equalitySet(t) {
		shuffled, place := shuffle(p, random)
		for _, method := range allMethods {
			path := shuffled.firstSteps(t, DefaultOptions(method))
			for k, x := range path {
				path[k] = make([]float64, len(x))
				for j := range x {
					path[k][j] = x[place[j]]
				}
			}
			samePath(t, p.name+" "+string(method), path, p.firstSteps(t, DefaultOptions(method)), 1e-8)
		}
	}
}

func TestLinearisationsFollowIterations(t *testing.T) {
	set := equalitySet(t)
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for _, p := range set {
			counted := &audited{constrainedProblem: p.model}
			p.model = counted
			it, want, rescues := p.begin(t, o), 1, 0
			finish(it, iterationLimit, func() {
				if want++; o.Method == QNR1 && it.counters.Rescues == rescues && vec.Norm(reducedOf(it.model).t) > 0 {
					want++
				}
				rescues = it.counters.Rescues
			})
			c := it.Counters()
			if got := [4]int{c.FEvals, c.CEvals, c.Linearisations, c.Linearisations}; got != counted.calls || c.Linearisations != want {
				t.Errorf("%s: reported %v, called %v, and want %d linearisations", p.name, got, counted.calls, want)
			}
		}
	})
}

// regular leaves out the problems with a singular reduced Hessian or Jacobian at the solution.
func regular(t *testing.T) []instance {
	return slices.DeleteFunc(slices.Clone(equalitySet(t)), func(p instance) bool {
		return slices.Contains(strings.Fields("HS26 HS46 HS47 HS49 BT8"), p.name)
	})
}

func TestUnitStepsInTheEndWithABoundedMatrix(t *testing.T) {
	set := regular(t)
	forEach(t, []Method{QNR1, QNR2}, func(t *testing.T, o Options) {
		for _, p := range set {
			it := p.begin(t, o)
			var rhos []float64
			finish(it, iterationLimit, func() { rhos = append(rhos, it.StepLength()) })
			if last := rhos[max(0, len(rhos)-2):]; slices.Min(last) != 1 {
				t.Errorf("%s: the last steps have ρ = %v", p.name, last)
			}
			if it.n == it.m {
				continue
			}
			matrix, _, _ := matrixOf(it.model)
			if values := eigenvalues(matrix); values[0] < 1e-5 || values[len(values)-1] > 1e3 {
				t.Errorf("%s: H ends with the eigenvalues %v", p.name, values)
			}
		}
	})
}

func TestTangentPointsConvergeSuperlinearly(t *testing.T) {
	set := regular(t)
	forEach(t, []Method{QNR1, QNR2}, func(t *testing.T, o Options) {
		checked := 0
		for _, p := range set {
			tight := o
			tight.Tolerance = 1e-13
			solution := p.run(t, tight).X()
			it, y := p.begin(t, o), slices.Clone(p.start)
			var errors, ratios []float64
			finish(it, iterationLimit, func() {
				vec.Axpy(y, 1, reducedOf(it.model).t)
				errors = append(errors, vec.Distance(y, solution))
				copy(y, it.X())
			})
			for k := 1; k < len(errors); k++ {
				if errors[k-1] > 1e-11 {
					ratios = append(ratios, errors[k]/errors[k-1])
				}
			}
			if len(ratios) == 0 {
				continue
			}
			if checked++; slices.Min(ratios[max(0, len(ratios)-3):]) >= 0.1 {
				t.Errorf("%s: the errors fall by the ratios %.3g", p.name, ratios)
			}
		}
		if checked < 23 {
			t.Errorf("only %d problems were checked", checked)
		}
	})
}

func TestBothWaysOfReducingBAgree(t *testing.T) {
	it := written(t, slices.Repeat(at(1.5), 45), "sum(i=1..n, i*(x[i]-1)^4 + x[i]^2)", "sum(i=1..n, x[i]^2/i) = 2").begin(t, DefaultOptions(SQP))
	finish(it, 5, nil)
	m := it.model.(*sqp)
	m.prepare()
	m.reduceByRows()
	byRows := slices.Clone(m.reduced.Data)
	m.reduceByColumns()
	near(t, "ZᵀBZ", m.reduced.Data, byRows, 1e-13*vec.Norm(byRows))
}
