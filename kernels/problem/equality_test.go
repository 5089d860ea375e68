package problem_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func constraintsAt(p problem.Problem, x []float64) []float64 {
	system := p.(problem.Constrainer)
	c := make([]float64, system.NumConstraints())
	system.Constraints(c, x)
	return c
}

func TestEqualitySet(t *testing.T) {
	type reference struct {
		Name       string
		N, M       int
		FStart     float64  `json:"f_start"`
		C1Start    float64  `json:"c1_start"`
		FPublished *float64 `json:"f_published"`
	}
	for _, r := range readTestdata[reference](t, "equality", 30) {
		t.Run(r.Name, func(t *testing.T) {
			d := lookup(t, r.Name)
			if d.Set != "equality" || d.Size != problem.FixedSize(r.N) || must(d.NumConstraints(r.N)) != r.M {
				t.Fatalf("set %q, %v, and %d constraints", d.Set, d.Size, must(d.NumConstraints(r.N)))
			}
			p, start, solution := must(d.Build(r.N)), standardStart(d, r.N), must(d.MinimizerAt(r.N))
			wantNear(t, "f at the start", p.Value(start), r.FStart, 1e-12*max(1, math.Abs(r.FStart)))
			wantNear(t, "|c| at the start", floats.Norm(constraintsAt(p, start), 1), r.C1Start, 1e-12*max(1, r.C1Start))
			optimum, _, _ := d.OptimumAt(r.N)
			wantNear(t, "f at the minimiser", p.Value(solution), optimum, 1e-9*max(1, math.Abs(optimum)))
			wantNear(t, "|c| at the minimiser", floats.Norm(constraintsAt(p, solution), 1), 0, 1e-7)
			if r.FPublished != nil { // some are good to five digits only
				wantNear(t, "the optimum", optimum, *r.FPublished, 2e-5*math.Abs(optimum))
			}
		})
	}
}

// controlByHand fits q in -v″ + exp(q₃)v³ = 10(q₁ + q₂ξ) with v(0) = v(1) = 0.
func controlByHand(x []float64) (f float64, c []float64) {
	m := len(x) - 3
	v, q, h := append(append([]float64{0}, x[:m]...), 0), x[m:], 1/float64(m+1)
	for i := 1; i <= m; i++ {
		xi := float64(i) * h
		f += 50 * h * math.Pow(v[i]-4*xi*(1-xi*xi), 2)
		c = append(c, (2*v[i]-v[i-1]-v[i+1])/h+h*(math.Exp(q[2])*math.Pow(v[i], 3)-10*(q[0]+q[1]*xi)))
	}
	return f + 0.05*floats.Dot(q, q), c
}

func TestControlIsTheDiscretisedEquation(t *testing.T) {
	for _, c := range []struct {
		name string
		n    int
	}{{"CTRL30", 33}, {"control", 5}, {"control", 33}, {"control", 903}} {
		d := lookup(t, c.name)
		p, x := must(d.Build(c.n)), shifted(standardStart(d, c.n))
		f, rows := controlByHand(x)
		wantNear(t, c.name+": f", p.Value(x), f, 1e-13*f)
		if got := constraintsAt(p, x); !floats.EqualApprox(got, rows, 1e-11) {
			t.Errorf("%s at n = %d: the constraints differ", c.name, c.n)
		}
	}
}

func TestControlAtItsStartAndOptimum(t *testing.T) {
	d := lookup(t, "control")
	for m, want := range map[int]struct {
		start float64
		q     [3]float64
	}{
		30:   {61.1022943489, [3]float64{0.376081, 1.947691, -0.336998}},
		100:  {61.1023801836, [3]float64{0.376148, 1.947584, -0.336181}},
		900:  {61.1023809523, [3]float64{0.376155, 1.947572, -0.336097}},
		9000: {61.1023809524, [3]float64{0.376155, 1.947572, -0.336096}},
	} {
		p, start := must(d.Build(m+3)), standardStart(d, m+3)
		wantNear(t, "f at the start", p.Value(start), want.start, 1e-10)
		result := must(must(minimize.New("qnr2", minimize.Options{"basis": "partition"})).Solve(t.Context(), p, start, minimize.Settings{}))
		optimum, _, _ := d.OptimumAt(m + 3)
		wantNear(t, "the least f", result.F, optimum, 1e-6)
		for k, q := range want.q {
			wantNear(t, "a parameter", result.X[m+k], q, 1e-4)
		}
	}
}
