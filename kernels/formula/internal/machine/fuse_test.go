package machine

import (
	"fmt"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/vec"
)

func compileGradient(source string, n int) (p *Program, x, grad *ir.Array) {
	c := lower.NewContext(n, n, &syntax.Symbols{})
	model := c.Lower(syntax.Parse(source, syntax.Objective, &syntax.Symbols{}), lower.Options{})
	grad = c.Graph.NewArray(ir.Array{Len: n, Bound: true, Varies: true})
	m := New(c.Graph)
	m.SetResult(model.Result().Target.Array)
	return m.CompileInto(grad, derive.Gradient(c.Graph, model, c.X, grad)), c.X, grad
}

// Falling back to the interpreter changes no result, so nothing else would notice it.
func TestGradientsTakeFewPasses(t *testing.T) {
	if !native.Supported(vec.Active()) {
		t.Skip("this build or processor has no native loops")
	}
	const n = 4000
	for source, want := range map[string]struct{ native, interpreted int }{
		"(x[1]-1)^2 + sum(i=2..n, i*(2*x[i]-x[i-1])^2)":                   {1, 0},
		"sum(i=1..n/2, 100*(x[2*i]-x[2*i-1]^2)^2 + (1-x[2*i-1])^2)":       {1, 0},
		"sum(i=1..n/4-1, max(x[4*i-3], x[4*i+2])/abs(x[4*i]))":            {1, 0},
		"sum(i=1..n-4, (x[i]^2+2*x[i+1]^2+3*x[i+2]^2+x[i+3]^2+x[n]^2)^2)": {1, 0},
		"sum(i=1..n-1, cos(x[i]^2-0.5*x[i+1]))":                           {2, 1},
	} {
		p, _, _ := compileGradient(source, n)
		got, cleared := want, 0
		got.native, got.interpreted = 0, 0
		for _, l := range p.loops {
			for _, s := range l.stages {
				if s.kernel != nil {
					got.native++
				} else {
					got.interpreted++
				}
			}
		}
		if want.interpreted == 0 && len(p.joined) != 1 {
			t.Errorf("%s takes the instructions %v, want one routine", source, p.joined)
		}
		for _, in := range p.code {
			if in.op == opZero {
				cleared += int(in.dst - in.b)
			}
		}
		if got != want || cleared > 10 {
			t.Errorf("%s takes the passes %+v and clears %d elements, want %+v and a few", source, got, cleared, want)
		}
	}
}

func TestFarWritesShareALoop(t *testing.T) {
	if !native.Supported(vec.Active()) {
		t.Skip("this build or processor has no native loops")
	}
	for lead, want := range map[int]int{minLead - 1: 2, minLead: 1} {
		p, _, _ := compileGradient(fmt.Sprintf("sum(i=1..n-%d, (x[i]*x[i+%[1]d])^2)", lead), 4000)
		if got := len(p.loops[0].stages); got != want {
			t.Errorf("writes %d apart take %d passes, want %d", lead, got, want)
		}
	}
}

func TestARoutineIsEnteredDirectly(t *testing.T) {
	if !native.Supported(vec.Active()) {
		t.Skip("this build or processor has no native loops")
	}
	const n = 3000
	p, x, g := compileGradient("(x[1]-1)^2 + sum(i=2..n, i*(2*x[i]-x[i-1])^2)", n)
	first, second, want, got := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	ramp(second, 5, 3)
	p.machine.Bind(x, second)
	p.machine.Bind(g, want)
	f := p.Run()
	p.machine.Bind(x, first)
	p.machine.Bind(g, got)
	p.Run()
	if d := p.Direct; d.Path != vec.Active() || d.InputLength != n || d.OutputLength != n {
		t.Fatalf("the direct way in is %+v", d)
	}
	if direct := p.Direct.Call(&second[0], &got[0]); direct != f || f == 0 || !slices.Equal(got, want) {
		t.Errorf("the direct way gives f = %v, want %v, or another gradient", direct, f)
	}
}

func TestLongRunningSumsAreNative(t *testing.T) {
	if !native.Supported(vec.Active()) {
		t.Skip("this build or processor has no native loops")
	}
	if p, _, _ := compileGradient("sum(i=1..n, sum(j=1..i, x[j]^3)^2)", 1000); p.runner == nil {
		t.Error("the program has no runner")
	}
}
