package ir

import "math"

// MaxDepth is the greatest number of nested loops.
const MaxDepth = 6

// An Affine stays within these bounds and an index within MaxIndex, so that no sum of products overflows.
const (
	MaxIndex       = 1<<31 - 1
	maxCoefficient = 1 << 24
	maxConstant    = 1 << 36
)

// Point is a place in a loop nest.
type Point struct {
	Index [MaxDepth]int // by level, from the outermost loop
	// Ordinal[d] counts the earlier points of the outermost d loops.
	Ordinal [MaxDepth + 1]int
}

// Affine is the whole number Const + Σ Coef[k]·Index[k] + Ordinal[Depth] at a Point. Ordinal[0] is always 0.
type Affine struct {
	Const int
	Coef  [MaxDepth]int
	Depth int
}

// Eval returns the value at p.
func (a *Affine) Eval(p *Point) int {
	value := a.Const + p.Ordinal[a.Depth]
	for k := range MaxDepth {
		value += a.Coef[k] * p.Index[k]
	}
	return value
}

// Stride returns the change from one point to the next along the innermost of depth loops.
func (a *Affine) Stride(depth int) int {
	if a.Depth == depth {
		return a.Coef[depth-1] + 1
	}
	return a.Coef[depth-1]
}

// Levels returns the set of levels whose indices have a coefficient, as bits.
func (a *Affine) Levels() (levels uint8) {
	for k, c := range &a.Coef {
		if c != 0 {
			levels |= 1 << k
		}
	}
	return levels
}

// IsConst reports whether the value is the same at every point.
func (a *Affine) IsConst() bool { return a.Levels() == 0 && a.Depth == 0 }

// Affine returns e as an affine function of the indices, if it is one.
func (e *Node) Affine() (Affine, bool) {
	switch {
	case e.Op == Index:
		return *e.At, true
	case e.Op == Const && math.Abs(e.Value) <= maxConstant && e.Value == math.Floor(e.Value):
		return Affine{Const: int(e.Value)}, true
	}
	return Affine{}, false
}

// combine returns a op b when that is affine with whole coefficients.
func combine(op Op, left, right *Node) (Affine, bool) {
	if op == Mul && left.Op == Const {
		left, right = right, left
	}
	a, okA := left.Affine()
	b, okB := right.Affine()
	ok := okA && okB
	var term func(a, b int) int
	switch k := b.Const; {
	case op == Add:
		term = func(a, b int) int { return a + b }
	case op == Sub:
		term = func(a, b int) int { return a - b }
	case op == Mul && b.IsConst() && max(k, -k) <= maxCoefficient:
		term = func(a, _ int) int { return a * k }
	case op == Div && b.IsConst() && k != 0:
		term = func(a, _ int) int { ok = ok && a%k == 0; return a / k }
	default:
		return a, false
	}
	a.Const = term(a.Const, b.Const)
	for k := range a.Coef {
		a.Coef[k] = term(a.Coef[k], b.Coef[k])
		ok = ok && max(a.Coef[k], -a.Coef[k]) <= maxCoefficient
	}
	return a, ok && max(a.Const, -a.Const) <= maxConstant
}
