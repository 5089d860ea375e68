package constrained

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	circle = "x[1]^2 + x[2]^2 - 2"
	sphere = "x[1]^2 + x[2]^2 + x[3]^2 - 14"
	plane  = "x[1] + x[2]"
	bowl   = "(x[1]-1)^2 + 2*(x[2]-2)^2 + 3*(x[3]-3)^2"
	// quickly bounds the iterations of a degenerate run.
	quickly = 100
)

func TestDegenerateProblemsThatHaveASolution(t *testing.T) {
	for name, c := range map[string]struct {
		p       instance
		optimum float64
	}{
		"repeated":            {written(t, at(1, 0), plane, circle, circle), -2},
		"magnified first":     {written(t, at(1, 0), plane, "1e8*("+circle+")", circle), -2},
		"magnified last":      {written(t, at(1, 0), plane, circle, "1e8*("+circle+")"), -2},
		"diminished":          {written(t, at(1, 0), plane, "1e-8*("+circle+")", circle), -2},
		"summed":              {written(t, at(1, 0, 2), bowl, sphere, "2*x[1] - x[2]", sphere+" + 2*x[1] - x[2]"), 0},
		"under a root":        {written(t, at(3, 1), plane, circle, "sqrt(x[1]^2 + x[2]^2) - sqrt(2)"), -2},
		"both sides squared":  {written(t, at(1, 0), plane, circle, "(x[1]^2 + x[2]^2)^2 - 4"), -2},
		"squared":             {written(t, at(1, 0), plane, circle, "("+circle+")^2"), -2},
		"times a variable":    {written(t, at(1, 0.2), plane, circle, "x[1]*("+circle+")"), -2},
		"implied":             {written(t, at(1, 0, 2), bowl, "x[1] - x[2]", "x[1]^2 - x[2]^2"), 2.0 / 3},
		"always true":         {written(t, at(1, 1, 1), bowl, sphere, "x[1] - x[1]"), 0},
		"with a cut constant": {written(t, at(0, 0, 0), bowl, "3*x[1] - 1", "x[1] - 0.333333333"), 4.0 / 9},

		"surplus, linear":    {written(t, at(0, 0), plane, "x[1] - 1", "x[2] - 2", "x[1] + x[2] - 3"), 3},
		"surplus that picks": {written(t, at(3, 0), "x[1]", "x[1] + x[2] - 3", "x[1]*x[2] - 2", "x[1] - x[2] + 1"), 1},
		"surplus with room":  {written(t, at(1, 0), plane, circle, circle, "2*("+circle+")"), -2},
		"square":             {written(t, at(2, 0.5), plane, circle, "x[1] - x[2]"), 2},
		"one variable":       {written(t, at(3), "x[1]", "x[1]^2 - 4"), 2},

		"start at the centre":      {written(t, at(0, 0, 0), bowl, sphere), 0},
		"repeated, at the centre":  {written(t, at(0, 0, 0), bowl, sphere, sphere), 0},
		"no first-order way out":   {written(t, at(0, 0), "x[1]^2 + 2*x[2]^2", circle), 2},
		"start at a saddle":        {written(t, at(0, 0), "x[1]^2 + x[2]^2", "x[1]*x[2] + 1"), 2},
		"start at a crossing":      {written(t, at(0, 0), "(x[1]-1)^2 + (x[2]-2)^2", "x[1]*x[2]"), 1},
		"unlike scales":            {written(t, at(0, 0, 0), bowl, "1e12*(x[1] - 2)", "1e-6*(x[2] - 1)"), 3},
		"nearly parallel but real": {written(t, at(0, 0, 0), bowl, "x[1] + x[2] - 1", "x[1] + 1.000001*x[2] - 1"), 8},
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, allMethods, func(t *testing.T, o Options) {
				it := c.p.run(t, o)
				if !it.Converged() || math.Abs(it.F()-c.optimum) > 1e-6 || it.counters.Iterations > quickly {
					t.Errorf("f = %.10g, want %.10g; residual %g, error %v, %+v", it.F(), c.optimum, it.Residual(), it.Err(), it.Counters())
				}
				checkStationary(t, c.p, it)
			})
		})
	}
}

// checkStationary recomputes ∇f + Aᵀλ from the problem itself.
func checkStationary(t *testing.T, p instance, it *Iterator) {
	t.Helper()
	jac, gradient, pull := p.model.NewJacobian(), make([]float64, it.n), make([]float64, it.n)
	p.model.Jacobian(jac, it.X())
	p.model.Gradient(gradient, it.X())
	jac.TransposedProduct(pull, it.Multipliers())
	if vec.Add(pull, pull, gradient); !(vec.Norm(pull) <= 1e-6) {
		t.Errorf("‖∇f + Aᵀλ‖ = %g", vec.Norm(pull))
	}
}

func TestRedundantCopiesChangeLittleOnTheCatalogue(t *testing.T) {
	set := equalitySet(t)
	forEach(t, allMethods, func(t *testing.T, o Options) {
		plain, _ := tally(t, set, o)
		total := 0
		for _, p := range set {
			last := p.model.NumConstraints() - 1
			p = extend(p, copyOf(last), mixture{rows: []int{0, last}, weights: []float64{0.3, -0.7}})
			it := p.run(t, o)
			if total += it.counters.Iterations; !it.Converged() {
				t.Errorf("%s: residual %g, error %v", p.name, it.Residual(), it.Err())
			}
			checkStationary(t, p, it)
		}
		if 10*total > 12*plain {
			t.Errorf("%d iterations with the copies and %d without", total, plain)
		}
	})
}

func TestDegenerateProblemsThatHaveNone(t *testing.T) {
	const never = "x[1]^2 + x[2]^2 + 1"
	for name, c := range map[string]struct {
		p     instance
		cause Cause
		says  string
	}{
		"two values":         {written(t, at(0, 0), "x[2]^2", "x[1] - 1", "x[1] - 2"), Inconsistent, "constraints 1 and 2 contradict each other"},
		"among others":       {written(t, at(0, 0, 0), bowl, "x[1] - 1", "x[2] - x[3]", "x[1] - 2"), Inconsistent, "constraints 1 and 3 contradict"},
		"no real root":       {written(t, at(1, 2), plane, never), Inconsistent, "constraint 1 cannot be met"},
		"no root, from 0":    {written(t, at(0, 0), "x[1]^2 + x[2]^2", never), Inconsistent, "constraint 1 cannot be met"},
		"no root, no floor":  {written(t, at(1, 2, 3), "x[3]", never), Inconsistent, "constraint 1 cannot be met"},
		"no root, square":    {written(t, at(1), "x[1]", "x[1]^2 + 1"), Inconsistent, "constraint 1 cannot be met"},
		"an asymptote":       {written(t, at(1, 2), "x[2]^2", "exp(x[1]) + 1"), Inconsistent, "constraint 1 cannot be met"},
		"circles apart":      {written(t, at(1, 2), plane, circle, "(x[1]-4)^2 + x[2]^2 - 1"), Inconsistent, "constraints 1 and 2 contradict"},
		"concentric spheres": {written(t, at(1, 1, 1), bowl, sphere, sphere+" - 1"), Inconsistent, "constraints 1 and 2 contradict"},
		"surplus, linear": {
			written(t, at(0, 0), plane, "x[1] - 1", "x[2] - 2", "x[1] + x[2] - 4"),
			Inconsistent, "(more constraints than variables: 3 on 2): constraints 1, 2 and 3",
		},
		"surplus, curved": {
			written(t, at(5, 3), plane, "x[1]^2 + x[2]^2 - 5", "x[1]*x[2] - 2", "x[1] - x[2] - 4"),
			Inconsistent, "more constraints than variables",
		},
		"unbounded":              {written(t, at(0, 1), "x[1]", "x[2]"), Unbounded, "|x| grew"},
		"unbounded on a tube":    {written(t, at(1, 0, 0), "x[3]", circle), Unbounded, "|x| grew"},
		"unbounded on hyperbola": {written(t, at(1, 2), "-x[1]", "x[1]*x[2] - 1"), Unbounded, "|x| grew"},
		"f undefined":            {written(t, at(-1, 0), "log(x[1])", "x[2]"), NonFinite, "f = NaN at the start"},
		"constraint undefined":   {written(t, at(-1, 0), plane, "x[2]", "log(x[1])"), NonFinite, "constraint 2 is NaN at the start"},
		"gradient undefined":     {written(t, at(1, 0), "sqrt(x[2])", "x[1]"), NonFinite, "component 2 of the gradient"},
		"Jacobian undefined":     {written(t, at(1, 0), plane, "x[1] + sqrt(x[2])"), NonFinite, "constraint 1 by x[2]"},
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, allMethods, func(t *testing.T, o Options) {
				it := c.p.begin(t, o)
				finish(it, quickly, nil)
				if wantCause(t, it, c.cause); !strings.Contains(it.failure.Message, c.says) {
					t.Errorf("%q does not say %q", it.failure.Message, c.says)
				}
			})
		})
	}
}

// The links of a hanging chain make Gauss-Newton steps useless far from the solution, yet it is feasible.
func TestAHardFeasibleProblemIsNotCalledInconsistent(t *testing.T) {
	const links = 50
	start := make([]float64, 2*links+2)
	for i := range links + 1 {
		x := float64(i) / links
		start[i], start[links+1+i] = x, -0.3*x*(1-x)
	}
	p := written(t, start, "sum(i=52..102, x[i])/50", "x[1] = 0", "x[51] = 1", "x[52] = 0", "x[102] = 0",
		"for i=1..50: 50*((x[i+1] - x[i])^2 + (x[52+i] - x[51+i])^2) = 1.69/50")
	p.optimum = -0.229 // a little above the catenary's mean height
	forEach(t, []Method{SQP}, func(t *testing.T, o Options) { p.solve(t, o) })
}

func TestATrapAfterAFeasiblePointIsNotCalledInconsistent(t *testing.T) {
	// The violation has a local minimum of 0.6 at x[1] = 1.
	it := written(t, at(-2, 0), "x[2]^2", "x[1]^3 - 3*x[1] + 2.6").run(t, DefaultOptions(QNR2))
	it.watchProgress()
	it.y.x[0] = 1.01
	it.evaluate(&it.y)
	it.linearise()
	finish(it, iterationLimit, nil)
	if wantCause(t, it, Stalled); it.watch.resumptions == 0 || !strings.Contains(it.failure.Message, "an earlier iterate was feasible") {
		t.Errorf("%v, after %d resumptions", it.failure, it.watch.resumptions)
	}
}

func TestWithoutTheAdditionsRankDeficiencyEndsTheRun(t *testing.T) {
	repeated, deficientStart := written(t, at(1, 0), plane, circle, circle), catalogued(t, "HS61")
	forEach(t, allMethods, func(t *testing.T, o Options) {
		o.Additions.Redundancy = false
		it := repeated.run(t, o)
		if wantCause(t, it, RankDeficient); it.counters.Rescues != 10 || !slices.Equal(it.failure.Constraints, []int{1}) {
			t.Errorf("%v after %d rescues, want the second constraint after 10", it.failure, it.counters.Rescues)
		}
		if it = deficientStart.solve(t, o); it.counters.Rescues != 1 {
			t.Errorf("HS61 took %d rescues, want 1", it.counters.Rescues)
		}
		o.Additions.Rescue = false
		wantCause(t, deficientStart.run(t, o), RankDeficient)
	})
}

func TestAStationaryViolationThatIsNoMinimumIsLeft(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for _, c := range []struct {
			constraint string
			start      []float64
			optimum    float64
		}{
			{"1 + x[1]^2/9 - x[2]^2/16", at(0, 0), 16},
			{"1 + x[1]^2/9 - x[2]^2/16", at(1, 0), 16},
			{"1 + (x[1] - 7*x[2])^2/5 - (7*x[1] + x[2])^2/1000", at(0, 0), 20}, // it falls only within 4° of one line
			{"1 + 100*x[1]^4 - x[2]^4", at(0, 0), 1},
		} {
			p := written(t, c.start, "x[1]^2 + x[2]^2", c.constraint)
			p.name, p.optimum = c.constraint, c.optimum
			p.solve(t, o)
		}
	})
}

func TestATrialWithAnInfiniteSlopeIsRejected(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, o Options) {
		p := written(t, at(1, 0.25), "sqrt(x[2])", "x[2] = (2*x[1])^3", "x[2] = (1-x[1])^3")
		p.optimum = 0.5443310540
		near(t, "x", p.solve(t, o).X(), at(1.0/3, 8.0/27), 1e-7)
	})
}
