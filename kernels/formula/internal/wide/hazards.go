package wide

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// Hazards says where floating point may fail a model although the mathematics does not. The results of a model
// without any need not be looked at.
type Hazards struct {
	// Values is set if an overflow or underflow may be undone later, as in log(1 + exp(a)).
	Values bool
	// Derivatives is set if a derivative may be 0·∞ where the value is finite, as in 1/(1 + exp(a)) or sqrt(t*a).
	Derivatives bool
	// Hidden is set if the model has branches as well as the hazard for values. Derivatives through a branch take 0·∞
	// to be 0, so after an overflow they may be finite and wrong.
	Hidden bool

	zeros    map[*ir.Node]bool  // at which the model is singular, and those whose powers they are made of
	delicate map[*ir.Array]bool // that such zeros are made of
}

// Delicate reports whether it matters how small an element of the array is, even when it underflows.
func (h *Hazards) Delicate(array *ir.Array) bool { return h.delicate[array] }

// growth is how an expression can leave the range of float64 at ordinary arguments.
type growth uint8

const (
	bounded     growth = iota
	pole               // at a zero, or as a high power
	exponential        // as exp does
)

// Analyse finds the hazards of a model's steps.
func Analyse(steps []ir.Step) *Hazards {
	h := &Hazards{zeros: map[*ir.Node]bool{}, delicate: map[*ir.Array]bool{}}
	arrays, growths := map[*ir.Array]growth{}, map[*ir.Node]growth{}
	branches := false
	unseen := func(e *ir.Node) bool {
		_, seen := growths[e]
		return !seen
	}
	for _, step := range steps {
		for _, e := range ir.Sorted(unseen, step.Value) {
			a, b := growths[e.A], growths[e.B]
			growths[e] = max(a, b, arrays[e.Array], ownGrowth(e))
			if e.Varies {
				branches = branches || e.Op == ir.Gate || e.Op == ir.Min || e.Op == ir.Max
				h.Values = h.Values || undoesOverflow(e, a, b)
				h.Derivatives = h.Derivatives || h.Values || hidesInfinity(e, a, b)
			}
		}
		arrays[step.Target.Array] = max(arrays[step.Target.Array], growths[step.Value])
	}
	h.Hidden = h.Values && branches
	if h.Derivatives {
		h.findZeros(steps)
	}
	return h
}

func ownGrowth(e *ir.Node) growth {
	switch e.Op {
	case ir.Exp, ir.Expm1, ir.Sinh, ir.Cosh, ir.Pow, ir.Softplus:
		return exponential
	case ir.Log, ir.Log10, ir.Log1p, ir.Lgamma:
		return pole
	}
	// A short sum is written out, which makes constants of its data.
	mayDivideByZero := e.Op == ir.Div && (e.B.Op != ir.Const || e.B.Value == 0)
	if mayDivideByZero || e.Op == ir.Power && e.Value > 2 || math.IsInf(e.Value, 0) {
		return pole
	}
	return bounded
}

func undoesOverflow(e *ir.Node, a, b growth) bool {
	switch e.Op {
	case ir.Log, ir.Log10, ir.Log1p, ir.Lgamma, ir.Sqrt, ir.Pow:
		return a == exponential
	case ir.Mul, ir.Div:
		return a == exponential && b == exponential
	}
	return false
}

func hidesInfinity(e *ir.Node, a, b growth) bool {
	switch e.Op {
	case ir.Sqrt, ir.Pow:
		return true
	case ir.Div:
		return b != bounded
	case ir.Exp, ir.Expm1, ir.Tanh, ir.Atan, ir.Atan2, ir.Erf, ir.Softplus:
		return max(a, b) != bounded
	}
	return false
}

// findZeros marks the operands at which the steps are singular. Under them it marks the bases of whole powers too,
// so that sqrt(a^4) and its derivatives approach a = 0 along the same path.
func (h *Hazards) findZeros(steps []ir.Step) {
	seen, under := map[*ir.Node]bool{}, map[*ir.Node]bool{}
	firstVisit := func(visited map[*ir.Node]bool) func(*ir.Node) bool {
		return func(e *ir.Node) bool {
			first := !visited[e]
			visited[e] = true
			return first
		}
	}
	descend := func(root *ir.Node) {
		for _, e := range ir.Sorted(firstVisit(under), root) {
			switch {
			case e.Reads():
				h.delicate[e.Array] = true
			case e.Varies && (e.Op == ir.Power || e.Op == ir.Mul && e.A == e.B):
				h.zeros[e.A] = true
			}
		}
	}
	for _, step := range slices.Backward(steps) {
		if h.delicate[step.Target.Array] {
			descend(step.Value)
		}
		for _, e := range ir.Sorted(firstVisit(seen), step.Value) {
			switch e.Op {
			case ir.Sqrt, ir.Pow, ir.Log, ir.Log10, ir.Lgamma:
				h.zeros[e.A] = true
				descend(e.A)
			case ir.Div:
				h.zeros[e.B] = true
				descend(e.B)
			}
		}
	}
}
