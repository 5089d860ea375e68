package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/option"
)

// Method names an algorithm.
type Method string

// The methods. All but SQP keep a matrix whose order is the number of degrees of freedom, n - m.
const (
	// QNR1 takes a tangent step, linearises again and restores the constraints. It updates in every iteration.
	QNR1 Method = "qnr1"
	// QNR2 takes a tangent step and restores with the old Jacobian. It updates only when a criterion holds.
	QNR2 Method = "qnr2"
	// QNR3 restores both before and after its tangent step, with one Jacobian.
	QNR3 Method = "qnr3"
	// RQN takes its restoration and its tangent step from one point (Nocedal and Overton, 1985).
	RQN Method = "rqn"
	// SQP solves the quadratic subproblem of Wilson and Han, with a damped BFGS matrix of order n.
	SQP Method = "sqp"
)

// Basis says how the null space of the Jacobian is described.
type Basis string

// The bases.
const (
	// Orthogonal uses orthonormal tangent vectors, and restores by the shortest move.
	Orthogonal Basis = "orthogonal"
	// Partition moves n - m of the variables freely, and restores with the others.
	Partition Basis = "partition"
)

// Options configures an Iterator. Start from DefaultOptions: no zero stands for a default.
// A method ignores the fields that name only other methods.
type Options struct {
	Method Method
	Basis  Basis

	// Tolerance is the bound on Residual at which Converged holds. Dependent constraints that disagree by less than
	// half of it, or of 1e-8, count as consistent.
	Tolerance float64

	// Decrease is α in (0, 1/2), the share of the predicted fall of the merit function that a step must achieve.
	Decrease float64
	// Shrink is β in (0, 1), the factor on ρ after a rejected trial.
	Shrink float64
	// Backtracks is the most times that one search shrinks ρ.
	Backtracks int
	// ArcExponent is a > 1 in the arc y + ρu + ρᵃw of QNR1, QNR2 and QNR3.
	ArcExponent float64
	// PenaltyMargin is the least excess of the penalty over the largest multiplier.
	PenaltyMargin float64
	// PenaltyGrowth is δ > 0: a penalty that must rise is multiplied by at least 1 + δ.
	PenaltyGrowth float64
	// Criterion is the constant in the update criterion of QNR2 (μ₀), QNR3 (μ) and RQN (η). A larger one allows more updates.
	Criterion float64
	// CriterionDecay is ν > 0: RQN divides its constant by (1 + k)^(1 + ν) in iteration k.
	CriterionDecay float64

	// Continuation takes the orthogonal basis nearest to the last one. The theory of the reduced methods needs a basis
	// that varies smoothly, so turn it off only to see why.
	Continuation bool
	// Additions holds what the methods do beyond their published form.
	Additions Additions

	// MemoryLimit is the number of bytes past which New refuses a problem.
	MemoryLimit int64
	// Reserve, if set, is told the bytes that the Iterator is about to hold. It may panic to abandon the Iterator.
	Reserve func(bytes int64)
	// Checkpoint, if set, is called often during long linear algebra. It may panic to abandon the Iterator.
	Checkpoint func()
}

// Additions are safeguards and accelerations that Gilbert's paper does not have. The zero value gives its algorithms.
type Additions struct {
	// RoundingDiscount leaves out of Residual the part of the constraints' norm that rounding explains.
	RoundingDiscount bool
	// RoundingSlack lets the merit function rise by as much as its own rounding.
	RoundingSlack bool
	// PenaltyDecrease lowers a penalty that is ten times what is needed, up to 20 times in a run.
	PenaltyDecrease bool
	// DivergenceTest ends a run in which x passes 1e10 or f passes -1e20.
	DivergenceTest bool
	// ViolationCap rejects a trial that takes ‖c‖₁ past 3·max(1, ‖c(start)‖₁).
	ViolationCap bool
	// StepCap shortens a tangent step so that no variable moves by more than max(1, ‖x‖∞). SQP has none.
	StepCap bool
	// RestorationGuard replaces a wild or non-finite second restoration in QNR1, QNR2 and QNR3.
	RestorationGuard bool
	// Correction tries a second-order correction when SQP or RQN rejects the unit step.
	Correction bool
	// InitialScaling scales a reduced method's identity matrix by γ·σ/γ·γ before its first update.
	InitialScaling bool
	// CurvatureMargin makes a reduced method ask for γ·σ > 1e-10·‖γ‖‖σ‖ instead of γ·σ > 0.
	CurvatureMargin bool
	// Doubling doubles a reduced method's matrix when a unit step finds no positive curvature.
	Doubling bool
	// Retries follows a failed search with one from a fresh matrix, and then with a restoration alone.
	Retries bool
	// Rescue leaves a point where the Jacobian lacks rank by steepest descent on f + ‖c‖²/2.
	Rescue bool
	// Redundancy sets dependent constraints aside while they agree with the others, and otherwise lowers ‖c‖₂.
	Redundancy bool
	// InfeasibilityTest turns to lowering ‖c‖₂ alone when the searches stop lowering it, and ends the run if that fails too.
	InfeasibilityTest bool
}

// DefaultOptions returns the options that serve the method best, with every addition on.
func DefaultOptions(method Method) Options {
	o := Options{
		Method: method, Basis: Orthogonal, Tolerance: 1e-8,
		Decrease: 1e-4, Shrink: 0.5, Backtracks: 60, ArcExponent: 2,
		PenaltyMargin: 0.01, PenaltyGrowth: 1, Criterion: 100, CriterionDecay: 0.01,
		Continuation: true,
		Additions: Additions{
			RoundingDiscount: true, RoundingSlack: true, PenaltyDecrease: true, DivergenceTest: true, ViolationCap: true,
			StepCap: true, RestorationGuard: true, Correction: true, InitialScaling: true, CurvatureMargin: true,
			Doubling: true, Retries: true, Rescue: true, Redundancy: true, InfeasibilityTest: true,
		},
		MemoryLimit: 4_000_000_000,
	}
	if method == QNR3 {
		o.Criterion = 1
	}
	return o
}

// check returns an *option.Error for the first field out of range.
func (o *Options) check() error {
	for _, field := range []struct {
		name    string
		value   any
		allowed option.Type
	}{
		{"Method", string(o.Method), option.Choice(string(QNR1), string(QNR2), string(QNR3), string(RQN), string(SQP))},
		{"Basis", string(o.Basis), option.Choice(string(Orthogonal), string(Partition))},
		{"Tolerance", o.Tolerance, option.AtLeast(0)},
		{"Decrease", o.Decrease, option.Between(0, 0.5)},
		{"Shrink", o.Shrink, option.Between(0, 1)},
		{"Backtracks", o.Backtracks, option.Whole(0, math.MaxInt32)},
		{"ArcExponent", o.ArcExponent, option.Above(1)},
		{"PenaltyMargin", o.PenaltyMargin, option.Above(0)},
		{"PenaltyGrowth", o.PenaltyGrowth, option.Above(0)},
		{"Criterion", o.Criterion, option.Above(0)},
		{"CriterionDecay", o.CriterionDecay, option.Above(0)},
		{"MemoryLimit", o.MemoryLimit, option.Above(0)},
	} {
		if _, err := field.allowed.Resolve(field.name, field.value); err != nil {
			return err
		}
	}
	return nil
}
