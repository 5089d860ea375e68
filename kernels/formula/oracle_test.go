package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/optsweep/optsweep/kernels/formula"
)

// The oracle shares nothing with the compiler: a random formula is made as text and, side by side, as a closure
// that evaluates it term by term on hyper-dual numbers (Fike and Alonso, 2011).

// dual is a value, its derivatives along two directions, and its mixed second derivative.
type dual struct{ f, u, v, uv float64 }

func (a dual) add(b dual) dual { return dual{a.f + b.f, a.u + b.u, a.v + b.v, a.uv + b.uv} }

func (a dual) mul(b dual) dual {
	return dual{a.f * b.f, a.u*b.f + a.f*b.u, a.v*b.f + a.f*b.v, a.uv*b.f + a.u*b.v + a.v*b.u + a.f*b.uv}
}

// apply returns g(a), given g and its two derivatives there.
func (a dual) apply(g, slope, curve float64) dual {
	return dual{g, slope * a.u, slope * a.v, slope*a.uv + curve*a.u*a.v}
}

func (a dual) neg() dual  { return a.apply(-a.f, -1, 0) }
func (a dual) exp() dual  { return a.apply(math.Exp(a.f), math.Exp(a.f), math.Exp(a.f)) }
func (a dual) log() dual  { return a.apply(math.Log(a.f), 1/a.f, -1/(a.f*a.f)) }
func (a dual) sin() dual  { return a.apply(math.Sin(a.f), math.Cos(a.f), -math.Sin(a.f)) }
func (a dual) cos() dual  { return a.apply(math.Cos(a.f), -math.Sin(a.f), -math.Cos(a.f)) }
func (a dual) lift() dual { return a.mul(a).add(dual{f: 1}) }

func (a dual) pow(k float64) dual {
	return a.apply(math.Pow(a.f, k), k*math.Pow(a.f, k-1), k*(k-1)*math.Pow(a.f, k-2))
}

func (a dual) atan() dual {
	d := 1 + a.f*a.f
	return a.apply(math.Atan(a.f), 1/d, -2*a.f/(d*d))
}

func (a dual) tanh() dual {
	t := math.Tanh(a.f)
	return a.apply(t, 1-t*t, -2*t*(1-t*t))
}

func pick(first bool, a, b dual) dual {
	if first {
		return a
	}
	return b
}

// place is where a formula is evaluated.
type place struct {
	x       []dual
	indices [4]int
	// kink is set when a min, max or abs is so near its corner that rounding could choose the branch.
	kink bool
}

func (p *place) near(a, b dual) {
	p.kink = p.kink || math.Abs(a.f-b.f) < 1e-9 && a != b
}

type term struct {
	text string
	eval func(p *place) dual
}

// whole is a subscript or a bound.
type whole struct {
	text string
	eval func(p *place) int
}

type generator struct {
	*rand.Rand
	n             int
	weights       []float64 // the data column w
	shuffle       []float64 // the data column p, a permutation of 1..n
	maxDepth      int
	names         *formula.Scope // nil for the notation of x and columns alone
	dense, sparse []float64      // the matrices M and S, row by row
}

var indexNames = [4]string{"i", "j", "k", "l"}

func newGenerator(seed uint64, n, maxDepth int) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), n: n, maxDepth: maxDepth}
	g.weights = g.vector()
	for _, k := range g.Perm(n) {
		g.shuffle = append(g.shuffle, float64(k+1))
	}
	return g
}

func (g *generator) data() map[string][]float64 {
	return map[string][]float64{"w": g.weights, "p": g.shuffle}
}

func (g *generator) vector() []float64 {
	x := make([]float64, g.n)
	for k := range x {
		x[k] = 2*g.Float64() - 1
	}
	return x
}

// index returns one of the indices in scope, most often the innermost. All of them stay within 1..n.
func (g *generator) index(depth int) whole {
	if depth == 0 || g.IntN(8) == 0 {
		k := 1 + g.IntN(g.n)
		return whole{fmt.Sprint(k), func(*place) int { return k }}
	}
	slot := min(g.IntN(depth+1), depth-1)
	return whole{indexNames[slot], func(p *place) int { return p.indices[slot] }}
}

func (g *generator) subscript(depth int) whole {
	i, n := g.index(depth), g.n
	switch g.IntN(10) {
	case 0:
		return whole{"n+1-" + i.text, func(p *place) int { return n + 1 - i.eval(p) }}
	case 1:
		return whole{"p[" + i.text + "]", func(p *place) int { return int(g.shuffle[i.eval(p)-1]) }}
	case 2:
		return whole{"min(n, " + i.text + "+1)", func(p *place) int { return min(n, i.eval(p)+1) }}
	}
	return i
}

func (g *generator) bounds(depth int) (from, to whole) {
	i, n, reach := g.index(depth), g.n, g.IntN(min(g.n, 7))
	one, last := whole{"1", func(*place) int { return 1 }}, whole{"n", func(*place) int { return n }}
	next := whole{i.text + "+1", func(p *place) int { return i.eval(p) + 1 }}
	previous := whole{i.text + "-1", func(p *place) int { return i.eval(p) - 1 }}
	mirror := whole{"n+1-" + i.text, func(p *place) int { return n + 1 - i.eval(p) }}
	behind := whole{fmt.Sprintf("max(1, %s-%d)", i.text, reach), func(p *place) int { return max(1, i.eval(p)-reach) }}
	ahead := whole{fmt.Sprintf("min(n, %s+%d)", i.text, reach), func(p *place) int { return min(n, i.eval(p)+reach) }}
	choices := [][2]whole{
		{one, last}, {one, last}, {one, last}, {one, i}, {one, previous}, {i, last}, {next, last}, {behind, ahead},
		{behind, previous}, {next, ahead}, {one, mirror}, {mirror, last}, {i, mirror}, {i, i},
		{g.subscript(depth), g.subscript(depth)},
	}
	choice := choices[g.IntN(len(choices))]
	return choice[0], choice[1]
}

func (g *generator) leaf(depth int) term {
	if g.names != nil && g.IntN(5) == 0 {
		return g.entry(depth)
	}
	i := g.subscript(depth)
	switch g.IntN(8) {
	case 0:
		c := []float64{0, 1, 2, 0.5, 3, 0.1}[g.IntN(6)]
		return term{fmt.Sprint(c), func(*place) dual { return dual{f: c} }}
	case 1:
		return term{"((" + i.text + ")/n)", func(p *place) dual { return dual{f: float64(i.eval(p)) / float64(g.n)} }}
	case 2:
		return term{"w[" + i.text + "]", func(p *place) dual { return dual{f: g.weights[i.eval(p)-1]} }}
	}
	return term{"x[" + i.text + "]", func(p *place) dual { return p.x[i.eval(p)-1] }}
}

func (g *generator) reduction(size, depth int) term {
	from, to := g.bounds(depth)
	body, multiply := g.term(size-1, depth+1), g.IntN(5) == 0
	format := "(sum(%s=%s..%s, %s)/n)"
	if multiply {
		format = "prod(%s=%s..%s, 1+sin(%s)/n)"
	}
	share := dual{f: 1 / float64(g.n)}
	return term{fmt.Sprintf(format, indexNames[depth], from.text, to.text, body.text), func(p *place) dual {
		total, product := dual{}, dual{f: 1}
		for k, last := from.eval(p), to.eval(p); k <= last; k++ {
			if p.indices[depth] = k; multiply {
				product = product.mul(body.eval(p).sin().mul(share).add(dual{f: 1}))
			} else {
				total = total.add(body.eval(p))
			}
		}
		return pick(multiply, product, total.mul(share))
	}}
}

type operation struct {
	text string
	eval func(p *place, a, b dual) dual
}

// operations are in A and B, and are defined and tame for all their values.
var operations = []operation{
	{"(A+B)", func(_ *place, a, b dual) dual { return a.add(b) }},
	{"(A-B)", func(_ *place, a, b dual) dual { return a.add(b.neg()) }},
	{"(A*B)", func(_ *place, a, b dual) dual { return a.mul(b) }},
	{"(2*A-B*0.3)", func(_ *place, a, b dual) dual { return a.add(a).add(b.mul(dual{f: -0.3})) }},
	{"(A*B+A)", func(_ *place, a, b dual) dual { return a.mul(b).add(a) }},
	{"(A/(1+B^2))", func(_ *place, a, b dual) dual { return a.mul(b.lift().pow(-1)) }},
	{"((1+A^2)^sin(B))", func(_ *place, a, b dual) dual { return a.lift().log().mul(b.sin()).exp() }},
	{"min(A, B)", func(p *place, a, b dual) dual { p.near(a, b); return pick(a.f <= b.f, a, b) }},
	{"max(A, B)", func(p *place, a, b dual) dual { p.near(a, b); return pick(a.f >= b.f, a, b) }},
	{"abs(A)", func(p *place, a, _ dual) dual { p.near(a, dual{}); return pick(a.f >= 0, a, a.neg()) }},
	{"(-A)", func(_ *place, a, _ dual) dual { return a.neg() }},
	{"(-A^2)", func(_ *place, a, _ dual) dual { return a.mul(a).neg() }},
	{"(sin(A)**5)", func(_ *place, a, _ dual) dual { return a.sin().pow(5) }},
	{"((1+A^2)^-2)", func(_ *place, a, _ dual) dual { return a.lift().pow(-2) }},
	{"((1+A^2)^0.7)", func(_ *place, a, _ dual) dual { return a.lift().pow(0.7) }},
	{"sqrt(1+A^2)", func(_ *place, a, _ dual) dual { return a.lift().pow(0.5) }},
	{"log(1+A^2)", func(_ *place, a, _ dual) dual { return a.lift().log() }},
	{"exp(cos(A))", func(_ *place, a, _ dual) dual { return a.cos().exp() }},
	{"tan(sin(A))", func(_ *place, a, _ dual) dual { return a.sin().sin().mul(a.sin().cos().pow(-1)) }},
	{"atan(A)", func(_ *place, a, _ dual) dual { return a.atan() }},
	{"tanh(A)", func(_ *place, a, _ dual) dual { return a.tanh() }},
}

// arithmetic is how many operations, from the first, are polynomials. They are drawn more often.
const arithmetic = 5

// term returns a formula of about size operations inside depth sums.
func (g *generator) term(size, depth int) term {
	if size <= 0 {
		return g.leaf(depth)
	}
	if g.names != nil && g.IntN(3) == 0 {
		return g.namedTerm(size, depth)
	}
	if depth < g.maxDepth && g.IntN(3) == 0 {
		return g.reduction(size, depth)
	}
	return g.apply(operations[g.IntN([]int{arithmetic, len(operations)}[g.IntN(2)])], size, depth)
}

func (g *generator) apply(operation operation, size, depth int) term {
	share := size - 1
	if strings.Contains(operation.text, "B") {
		share = g.IntN(size)
	}
	a, b := g.term(share, depth), g.term(size-1-share, depth)
	text := strings.NewReplacer("A", a.text, "B", b.text).Replace(operation.text)
	return term{text, func(p *place) dual { return operation.eval(p, a.eval(p), b.eval(p)) }}
}

func along(x, u, v []float64) *place {
	p := &place{x: make([]dual, len(x))}
	for k := range x {
		p.x[k] = dual{f: x[k], u: u[k], v: v[k]}
	}
	return p
}
