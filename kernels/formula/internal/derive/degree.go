package derive

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// beyond stands for any degree above two, and for a function that is no polynomial.
const beyond = 3

// IsQuadratic reports whether the model, as written, is a polynomial in x of degree at most two.
func IsQuadratic(m *ir.Model, x *ir.Array) bool {
	arrays := map[*ir.Array]int{x: 1}
	degrees := map[*ir.Node]int{}
	for _, step := range m.Steps {
		for _, e := range ir.Varying(step.Value) {
			a, b, degree := degrees[e.A], degrees[e.B], beyond
			switch {
			case e.Reads():
				degree = arrays[e.Array]
			case e.Op == ir.Add || e.Op == ir.Sub || e.Op == ir.Neg:
				degree = max(a, b)
			case e.Op == ir.Mul || e.Op == ir.Gate || e.Op == ir.Div && b == 0:
				degree = a + b
			case e.Op == ir.Power:
				degree = a * int(e.Value)
			}
			degrees[e] = min(degree, beyond)
		}
		degree := degrees[step.Value]
		if step.Action == ir.Multiply {
			degree *= step.Domain.Longest()
		}
		arrays[step.Target.Array] = min(degree, beyond)
	}
	return arrays[m.Result().Target.Array] < beyond
}
