package formula_test

import (
	"fmt"
	"math"
	"strings"

	"github.com/optsweep/optsweep/kernels/formula"
)

// This file adds to the oracle the special functions, conditions, lets, matrices and named variables.

func (g *generator) scope() *formula.Scope {
	if g.names == nil {
		return &formula.Scope{N: g.n, Data: g.data()}
	}
	return g.names
}

func (g *generator) addNames() {
	n := g.n
	sparse := &formula.Matrix{Rows: n, Cols: n, RowStart: make([]int, n+1)}
	g.dense, g.sparse = make([]float64, n*n), make([]float64, n*n)
	for k := range n * n {
		g.dense[k] = 2*g.Float64() - 1
		if g.IntN(n+2) < 3 {
			g.sparse[k] = 2*g.Float64() - 1
			sparse.Columns, sparse.Values = append(sparse.Columns, k%n), append(sparse.Values, g.sparse[k])
		}
		sparse.RowStart[k/n+1] = len(sparse.Values)
	}
	g.names = &formula.Scope{
		N: n, Data: g.data(), Parameters: map[string]float64{"c": 0.3},
		Matrices: map[string]*formula.Matrix{"M": {Rows: n, Cols: n, Values: g.dense}, "S": sparse},
	}
	if n%10 == 0 && g.IntN(4) == 0 {
		g.names.Variables = []formula.Variable{{Name: "u", Shape: []int{n / 5, 5}}}
		g.names.Let = []formula.Binding{{Head: "x[i]", Formula: "u[floor((i-1)/5)+1, mod(i-1, 5)+1]"}}
	}
}

// element returns an entry of one of the matrices.
func (g *generator) element(i, j whole) term {
	name, values := "M", g.dense
	if g.IntN(3) == 0 {
		name, values = "S", g.sparse
	}
	return term{name + "[" + i.text + "," + j.text + "]", func(p *place) dual { return dual{f: values[(i.eval(p)-1)*g.n+j.eval(p)-1]} }}
}

func (g *generator) entry(depth int) term { return g.element(g.subscript(depth), g.subscript(depth)) }

func (g *generator) namedTerm(size, depth int) term {
	switch choice := g.IntN(8); {
	case choice == 0 && depth <= 3:
		return g.let(size, depth)
	case choice == 1:
		return g.neighbour(size, depth)
	case choice <= 3 && depth < g.maxDepth:
		return g.matrixProduct(size, depth)
	}
	return g.apply(specialOperations[g.IntN(len(specialOperations))], size, depth)
}

// let names a term, and uses it with other subscripts.
func (g *generator) let(size, depth int) term {
	body := g.term(size-1, depth)
	head := fmt.Sprint("z", len(g.names.Let))
	use, subscripts, texts := head, make([]whole, depth), make([]string, depth)
	for k := range depth {
		subscripts[k] = g.subscript(depth)
		texts[k] = subscripts[k].text
	}
	if depth > 0 {
		head += "[" + strings.Join(indexNames[:depth], ",") + "]"
		use += "[" + strings.Join(texts, ",") + "]"
	}
	g.names.Let = append(g.names.Let, formula.Binding{Head: head, Formula: body.text})
	return term{use, func(p *place) dual {
		outer, inner := p.indices, p.indices
		for k, subscript := range subscripts {
			inner[k] = subscript.eval(p)
		}
		p.indices = inner
		defer func() { p.indices = outer }()
		return body.eval(p)
	}}
}

// neighbour has a subscript that is in range only where its branch is taken.
func (g *generator) neighbour(size, depth int) term {
	i, a := g.index(depth), g.term(size-1, depth)
	return term{fmt.Sprintf("if(%s > 1, x[%[1]s-1]*%s, c)", i.text, a.text), func(p *place) dual {
		if k := i.eval(p); k > 1 {
			return p.x[k-2].mul(a.eval(p))
		}
		return dual{f: 0.3}
	}}
}

func (g *generator) matrixProduct(size, depth int) term {
	i, j := g.index(depth), whole{indexNames[depth], func(p *place) int { return p.indices[depth] }}
	entry, vector := g.element(i, j), term{"x[" + j.text + "]", func(p *place) dual { return p.x[j.eval(p)-1] }}
	if g.IntN(3) == 0 {
		entry = g.element(j, i)
	}
	if g.IntN(2) == 0 {
		vector = g.term(size-1, depth+1)
	}
	return term{fmt.Sprintf("sum(%s=1..n, %s*%s/n)", j.text, entry.text, vector.text), func(p *place) (total dual) {
		for k := range g.n {
			p.indices[depth] = k + 1
			total = total.add(entry.eval(p).mul(vector.eval(p)))
		}
		return total.mul(dual{f: 1 / float64(g.n)})
	}}
}

func (a dual) times(c float64) dual { return a.mul(dual{f: c}) }

func (a dual) asin() dual {
	d := 1 - a.f*a.f
	return a.apply(math.Asin(a.f), 1/math.Sqrt(d), a.f/(d*math.Sqrt(d)))
}

// lgamma takes its derivatives from Weierstrass's product, with the sum's tail by the rule of Euler and Maclaurin.
func (a dual) lgamma() dual {
	const terms = 100
	value, _ := math.Lgamma(a.f)
	t := a.f + terms - 0.5
	slope, curve := math.Log(t)+1/(24*t*t), 1/t-1/(12*t*t*t)
	slope -= 7 / (960 * t * t * t * t)
	curve += 7 / (240 * t * t * t * t * t)
	for k := range terms {
		d := 1 / (a.f + float64(k))
		slope, curve = slope-d, curve+d*d
	}
	return a.apply(value, slope, curve)
}

// tie marks a place where a comparison is so close that rounding could decide it.
func (p *place) tie(a, b float64) { p.kink = p.kink || math.Abs(a-b) < 1e-9 }

func counted(holds bool) dual { return pick(holds, dual{f: 1}, dual{}) }

var specialOperations = []operation{
	{"log1p(A^2)", func(_ *place, a, _ dual) dual { return a.lift().log() }},
	{"log10(1+A^2)", func(_ *place, a, _ dual) dual { return a.lift().log().times(1 / math.Ln10) }},
	{"expm1(sin(A))", func(_ *place, a, _ dual) dual { return a.sin().exp().add(dual{f: -1}) }},
	{"softplus(A)", func(_ *place, a, _ dual) dual { return a.exp().add(dual{f: 1}).log() }},
	{"sinh(sin(A))", func(_ *place, a, _ dual) dual { return a.sin().exp().add(a.sin().neg().exp().neg()).times(0.5) }},
	{"cosh(sin(A))", func(_ *place, a, _ dual) dual { return a.sin().exp().add(a.sin().neg().exp()).times(0.5) }},
	{"asin(0.9*sin(A))", func(_ *place, a, _ dual) dual { return a.sin().times(0.9).asin() }},
	{"acos(0.9*sin(A))", func(_ *place, a, _ dual) dual { return a.sin().times(0.9).asin().neg().add(dual{f: math.Pi / 2}) }},
	{"atan2(1+A^2, B)", func(_ *place, a, b dual) dual { return b.mul(a.lift().pow(-1)).atan().neg().add(dual{f: math.Pi / 2}) }},
	{"erf(A)", func(_ *place, a, _ dual) dual {
		slope := 2 / math.SqrtPi * math.Exp(-a.f*a.f)
		return a.apply(math.Erf(a.f), slope, -2*a.f*slope)
	}},
	{"lgamma(1.2+sin(A))", func(_ *place, a, _ dual) dual { return a.sin().add(dual{f: 1.2}).lgamma() }},
	{"(sign(A-0.123)*B)", func(p *place, a, b dual) dual { p.tie(a.f, 0.123); return pick(a.f > 0.123, b, b.neg()) }},
	{"mod(A+0.123, 1+B^2)", func(p *place, a, b dual) dual {
		ratio := (a.f + 0.123) / b.lift().f
		p.tie(ratio, math.Round(ratio))
		return a.add(dual{f: 0.123}).add(b.lift().times(-math.Floor(ratio)))
	}},
	{"if(A < B+0.123, A, B^2)", func(p *place, a, b dual) dual { p.tie(a.f, b.f+0.123); return pick(a.f < b.f+0.123, a, b.mul(b)) }},
	{"if(A >= 0.123, sqrt(A)*log(A), B)", func(p *place, a, b dual) dual {
		p.tie(a.f, 0.123)
		return pick(a.f >= 0.123, a.pow(0.5).mul(a.log()), b)
	}},
	{"((A > 0.123 or B <= -0.123) + (floor(A+0.123) = 0 and B != 0.123)*B)", func(p *place, a, b dual) dual {
		p.tie(a.f, 0.123)
		p.tie(b.f, -0.123)
		p.tie(a.f+0.123, math.Round(a.f+0.123))
		return counted(a.f > 0.123 || b.f <= -0.123).add(counted(math.Floor(a.f+0.123) == 0).mul(b))
	}},
}
