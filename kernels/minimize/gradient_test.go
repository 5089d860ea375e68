package minimize_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func TestOptimalGradientIterates(t *testing.T) {
	want := [][]float64{{7.0 / 25, 14.0 / 25, 21.0 / 25}, {1568.0 / 37475, 10486.0 / 37475, 41454.0 / 37475}}
	for rule, tolerance := range map[string]float64{"exact": 1e-15, "golden": 1e-5, "fibonacci": 1e-5, "dichotomy": 1e-5} {
		wantIterates(t, runMethod(t, "gradient", stepRule(rule), smallBowl, make([]float64, 3), tracedFor(2)), tolerance, want...)
	}
}

func TestOptimalGradientAttainsItsWorstRate(t *testing.T) {
	const kappa, rate = 10, 9.0 / 11
	var want [][]float64
	for k := 1.0; k <= 20; k++ {
		want = append(want, []float64{kappa * math.Pow(rate, k), math.Pow(-rate, k)})
	}
	q := bowlWithSpectrum([]float64{1, kappa}, nil)
	wantIterates(t, runMethod(t, "gradient", stepRule("exact"), q, []float64{kappa, 1}, tracedFor(20)), 1e-13, want...)
}

func TestOptimalGradientZigzagsWithinKantorovichsBound(t *testing.T) {
	zigzag := func(p problem.Problem, start []float64, rate float64) {
		trace := runMethod(t, "gradient", stepRule("exact"), p, start, tracedFor(8)).Trace
		for k, now := range trace[1:] {
			before := trace[k]
			if dot := floats.Dot(gradientAt(p, before.X), gradientAt(p, now.X)); math.Abs(dot) > 1e-9*before.GradientNorm*before.GradientNorm {
				t.Errorf("gradients %d and %d have the product %g", k, k+1, dot)
			}
			if now.F > rate*rate*before.F*(1+1e-12) {
				t.Errorf("f went from %g to %g, and the bound on its ratio is %g", before.F, now.F, rate*rate)
			}
		}
	}
	forRandomBowls(func(q bowl, top float64, start []float64) { zigzag(q, start, (top-1)/(top+1)) })
	zigzag(bananaValley, []float64{-1.2, 1}, 1)
}

func TestFixedStepContractsExactlyBelowTwoOverTheTopEigenvalue(t *testing.T) {
	forRandomBowls(func(q bowl, top float64, start []float64) {
		for _, step := range []float64{2 / (top * top), 2 / (1 + top), 1.98 / top} {
			rate := max(math.Abs(1-step), math.Abs(1-step*top))
			trace := runMethod(t, "gradient", fixedStep(step), q, start, tracedFor(20)).Trace
			for k, now := range trace[1:] {
				if ratio := floats.Norm(now.X, 2) / floats.Norm(trace[k].X, 2); ratio > rate+1e-12 {
					t.Errorf("step %g: the error shrank by %g, want %g", step, ratio, rate)
				}
			}
		}
		for share, converges := range map[float64]bool{1.98: true, 2.02: false} {
			if result := runMethod(t, "gradient", fixedStep(share/top), q, start, minimize.Settings{}); (result.Status == minimize.Converged) != converges {
				t.Errorf("step %g/λ: %s", share, result.Message)
			}
		}
	})
}

func TestVariableStepCanSettleWhereArmijosDoesNot(t *testing.T) {
	// Outside [−1, 1] a step of 1 takes |x| to (|x| + 1)/2 on the other side.
	p := plainFunction{1,
		func(x []float64) float64 {
			if a := math.Abs(x[0]); a > 1 {
				return 0.75*(a-1)*(a-1) + 2*a - 1
			}
			return x[0] * x[0]
		},
		func(g, x []float64) { g[0] = math.Copysign(min(2*math.Abs(x[0]), 1.5*math.Abs(x[0])+0.5), x[0]) },
	}
	if got := runMethod(t, "gradient", stepRule("halving"), p, []float64{2}, tracedFor(30)); got.X[0] != 1+0x1p-30 {
		t.Errorf("halving reached %v", got.X)
	}
	if got := runMethod(t, "gradient", stepRule("armijo"), p, []float64{2}, tracedFor(30)); got.F != 0 {
		t.Errorf("armijo reached %v", got.X)
	}
}

func TestPreconditionedGradientTakesOneStepWhenPIsTheHessian(t *testing.T) {
	for kind, q := range map[string]bowl{"jacobi": bowlWithSpectrum([]float64{1, 1e3, 1e6}, nil), "ic0": smallBowl} {
		options := minimize.Options{"preconditioner": kind, "line_search": "exact"}
		if got := runMethod(t, "gradient", options, q, []float64{1, 1, 1}, minimize.Settings{}); got.Status != minimize.Converged || got.Iterations != 1 {
			t.Errorf("%s: %s after %d iterations", kind, got.Message, got.Iterations)
		}
	}
}

func TestNesterovFollowsItsRecurrenceWithinItsBound(t *testing.T) {
	const iterations = 60
	forRandomBowls(func(q bowl, top float64, start []float64) {
		step := 1 / top
		result := runMethod(t, "nesterov", fixedStep(step), q, start, tracedFor(iterations))
		var want [][]float64
		x, before := start, start
		for k := 0.0; k < iterations; k++ {
			z := slices.Clone(x)
			for i := range z {
				z[i] += max(0, k-1) / (k + 2) * (x[i] - before[i])
			}
			floats.AddScaled(z, -step, gradientAt(q, z))
			x, before, want = z, x, append(want, z)
		}
		wantIterates(t, result, 1e-13, want...)
		for k, now := range result.Trace[1:] {
			if bound := 2 * floats.Dot(start, start) / (step * float64((k+2)*(k+2))); now.F > bound {
				t.Errorf("f = %g at iteration %d, above %g", now.F, k+1, bound)
			}
		}
		if result.FEvals != 1 || result.GEvals != iterations {
			t.Errorf("%d values and %d gradients", result.FEvals, result.GEvals)
		}
	})
}

func TestNesterovRestarts(t *testing.T) {
	q, start := bowlWithSpectrum([]float64{1, 30, 1000}, []float64{1, 2, 3}), []float64{1, 1, 1}
	iterations := func(restart any) int {
		options := fixedStep(1e-3)
		options["restart"] = restart
		return runMethod(t, "nesterov", options, q, start, minimize.Settings{}).Iterations
	}
	plain := runMethod(t, "gradient", fixedStep(1e-3), q, start, minimize.Settings{}).Iterations
	if always, adaptive, never := iterations(1), iterations("adaptive"), iterations("none"); always != plain || adaptive >= never || never >= plain {
		t.Errorf("iterations: %d without momentum, %d restarting always, %d adaptively, %d never", plain, always, adaptive, never)
	}
}

func TestAcceleratedGradientSolvesATwoDimensionalQuadraticInOneCycle(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 30 {
		q := bowlWithSpectrum([]float64{1, 2 + 100*random.Float64()}, []float64{1, random.NormFloat64()})
		result := runMethod(t, "accelerated-gradient", stepRule("exact"), q, []float64{random.NormFloat64(), 1}, tracedFor(1))
		wantIterates(t, result, 1e-11, []float64{0, 0})
		if steps := result.Counters["gradient_steps"]; steps != 2 {
			t.Errorf("%g gradient steps", steps)
		}
	}
}

func TestPureBarzilaiBorweinSteps(t *testing.T) {
	forRandomBowls(func(q bowl, top float64, start []float64) {
		for _, form := range []string{"long", "short"} {
			result := runMethod(t, "barzilai-borwein", minimize.Options{"form": form, "guard": false}, q, start, minimize.Settings{Trace: true})
			if result.Status != minimize.Converged || result.Counters["searches"] != 1 {
				t.Fatalf("%s: %s after %g searches", form, result.Message, result.Counters["searches"])
			}
			for k, now := range result.Trace[2:] {
				s := floats.SubTo(make([]float64, len(start)), result.Trace[k+1].X, result.Trace[k].X)
				y := gradientAt(q, s)
				want := floats.Dot(s, s) / floats.Dot(s, y)
				if form == "short" {
					want = floats.Dot(s, y) / floats.Dot(y, y)
				}
				if math.Abs(now.Step-want) > 1e-9*want || !(1/top-1e-9 <= want && want <= 1+1e-9) {
					t.Fatalf("%s: step %d is %g, want %g", form, k+2, now.Step, want)
				}
			}
		}
	})
}

func TestGuardedBarzilaiBorweinStaysBelowItsRecentValues(t *testing.T) {
	for _, memory := range []int{1, 3, 10} {
		options := minimize.Options{"form": "long", "memory": memory}
		result := runMethod(t, "barzilai-borwein", options, bananaValley, []float64{-1.2, 1}, minimize.Settings{Trace: true})
		var values []float64
		rises := 0
		for k, now := range result.Trace {
			if k > 0 && now.F >= slices.Max(values[max(0, k-memory):]) {
				t.Errorf("memory %d: f rose to %g at iteration %d", memory, now.F, k)
			}
			if k > 0 && now.F > values[k-1] {
				rises++
			}
			values = append(values, now.F)
		}
		if result.Status != minimize.Converged || (rises > 0) != (memory > 1) {
			t.Errorf("memory %d: %s, with %d rises", memory, result.Message, rises)
		}
	}
}
