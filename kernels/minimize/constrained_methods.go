package minimize

import (
	"github.com/optsweep/optsweep/kernels/constrained"
	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	const (
		tangent = "t = -Z H g, where the columns of Z span the null space of the Jacobian A and g = Zᵀ∇f\n"
		merit   = "ρ backtracks on f + p|c|₁, with p above the multipliers"
		cost    = " With d = n - m degrees of freedom, a factorisation takes O(m²n + nd·min(m, d) + d²) for a dense Jacobian, " +
			"and O(m) for a banded one with small d."
		more = " docs/reference/constrained.md explains the counters and the additions."
	)
	registerConstrained(constrained.QNR1, Method{
		Summary: "Reduced quasi-Newton with two linearisations an iteration (Gilbert, 1988).",
		Formula: tangent + "x ← x + ρt - ρᵃ A⁻(x + t) c(x + t)\n" + merit + "\nBFGS updates H with g(x + t) - g(x)",
		Cost:    "Two gradients, Jacobians and factorisations." + cost,
		Advice: "This variant has the strongest convergence theory. It takes as many iterations as `qnr2` and nearly twice " +
			"the linearisations. `additions: false` gives the paper's algorithm." + more,
	})
	registerConstrained(constrained.QNR2, Method{
		Summary: "Reduced quasi-Newton with one linearisation an iteration and an update criterion (Gilbert, 1988).",
		Formula: tangent + "x ← x + ρt + ρᵃw, with w = -A⁻ c(x + t)\n" + merit +
			"\nBFGS updates H only if ρᵃ⁻¹|w| ≤ μ e |t|, where e is the length of the second-latest step that gave an update",
		Cost: "One gradient, Jacobian and factorisation." + cost,
		Advice: "Choose it for equality constraints that leave few degrees of freedom. With many degrees of freedom, " +
			"`interior-point` is much faster. `additions: false` gives the paper's algorithm." + more,
	})
	registerConstrained(constrained.QNR3, Method{
		Summary: "Reduced quasi-Newton with two restorations an iteration (after an outline by Gilbert, 1988).",
		Formula: tangent + "x ← x + ρ(r + t) - ρᵃ A⁻ c(x + r + t), with r = -A⁻ c(x)\n" + merit +
			"\nBFGS updates H only if |r| ≤ μ e |t|, where e is the length of the last step",
		Cost:   "One gradient, Jacobian and factorisation, and two solves." + cost,
		Advice: "It behaves like `qnr2`. Its second restoration helps when the start is far from feasible." + more,
	})
	registerConstrained(constrained.RQN, Method{
		Summary: "One-step reduced quasi-Newton (Nocedal and Overton, 1985).",
		Formula: tangent + "x ← x + ρ(r + t), with r = -A⁻ c(x)\n" + merit +
			"\nBFGS updates H only if |r| ≤ η|t| / (1 + k)^(1 + ν)",
		Cost: "One gradient, Jacobian and factorisation." + cost,
		Advice: "This is the classical reduced method, and is here for comparison. With `correction: false` it shows the " +
			"Maratos effect: unit steps are rejected along curved constraints." + more,
	})
	registerConstrained(constrained.SQP, Method{
		Summary: "Sequential quadratic programming with damped BFGS (Wilson, Han and Powell).",
		Formula: "u minimises ∇f·u + u·Bu/2 subject to c + Au = 0\nx ← x + ρu\n" + merit +
			"\nPowell's damped BFGS updates B with the change in the Lagrangian's gradient",
		Cost: "One gradient, Jacobian and factorisation, and O(n²·min(m, d) + d³) with d = n - m; from n²/2 to 3n² numbers.",
		Advice: "This is the standard method to compare with, and suits up to about 2,000 variables. Only its second-order " +
			"correction depends on `basis`." + more,
		numbers: func(n float64, _ Options) float64 { return n * n / 2 },
	})
}

func registerConstrained(method constrained.Method, m Method) {
	m.Name, m.Family, m.Options = string(method), familyConstrained, constrainedSpecs(method)
	m.Handles, m.evaluatesStart = problem.Equalities, true
	m.Counters = []string{"skipped_updates", "c_evals", "linearisations"}
	for _, counter := range constrainedCounters {
		m.Counters = append(m.Counters, counter.name)
	}
	if m.numbers == nil {
		// The rest depends on the constraints, and the iterator checks it before it allocates.
		m.numbers = func(n float64, _ Options) float64 { return 16 * n }
	}
	m.build = func(r *run, options Options) (stepper, error) {
		return newConstrainedRun(r, constrainedOptions(method, options))
	}
	register(m)
}
