// Package basis splits the space of variables at a point into the null space of the constraints' Jacobian A and a
// complement. It provides a basis Z of the first and a right inverse A⁻ onto the second, and continues both smoothly
// from point to point, because the methods subtract reduced gradients that belong to different points.
package basis

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Basis is the splitting at one point. Factor makes the two solves valid, and Span then the two products.
// Their argument previous is the basis to continue, or nil: the other one of the pair, spanned.
type Basis interface {
	// Factor, Solve and SolveTransposed are those of lq.Factorisation, with A⁻ in the place of A⁺.
	Factor(jac *linalg.Sparse, aside []bool, tolerance float64, previous Basis) lq.Rank
	Solve(dst, c []float64)
	SolveTransposed(dst, v []float64)

	// Span forms Z, and may change A⁻. It reports a change of basis: that Z could not continue the previous one.
	Span(previous Basis) (changed bool)
	// Reduce writes Zᵀv to dst.
	Reduce(dst, v []float64)
	// Expand writes Z·h to dst.
	Expand(dst, h []float64)
}

// Kind says which splitting is wanted.
type Kind int

const (
	// Orthogonal is the orthonormal Z nearest to the previous one, with the pseudoinverse as A⁻.
	Orthogonal Kind = iota
	// AnyOrthogonal is whichever orthonormal Z the factorisation gives. It reports a change only with the rank.
	AnyOrthogonal
	// Partition moves some variables freely and solves the constraints for the others, which are called basic.
	Partition
)

// leastBanded is the number of constraints from which a band is looked for. Below it dense algebra is as fast.
const leastBanded = 50

// Plan is the choice of algorithms for one problem, made from its Jacobian's pattern before anything large is allocated.
type Plan struct {
	kind Kind
	m, n int
	// schedule is nil when the Jacobian is treated as dense.
	schedule *lq.Schedule
}

// NewPlan chooses the frontal factorisation where it is clearly the cheaper.
func NewPlan(kind Kind, pattern *linalg.Sparse) *Plan {
	p := &Plan{kind: kind, m: pattern.Rows, n: pattern.Cols}
	if p.m == 0 {
		p.kind = Partition // Z = I either way, and a partition does not store it
	}
	// With many more variables than constraints the cost is in Z, which the dense bases handle better.
	if p.m >= leastBanded && p.n <= 3*p.m {
		denseWork := float64(p.m) * float64(p.n) * float64(min(p.m, p.n))
		if s := lq.Analyse(pattern); 4*s.Work <= denseWork {
			p.schedule = s
		}
	}
	return p
}

// Banded reports whether the plan uses the frontal factorisation.
func (p *Plan) Banded() bool { return p.schedule != nil }

// Numbers estimates how many float64s a pair of bases holds when the null space has the given dimension.
func (p *Plan) Numbers(free int) float64 {
	product := func(factor, a, b int) float64 { return float64(float64(factor*a) * float64(b)) }
	if p.schedule != nil {
		// Every dimension beyond n - m is a dependent row, which widens the front for the rest of the steps.
		wider := product(2, p.m, max(0, free-max(0, p.n-p.m)))
		return float64(2*p.schedule.Storage) + wider + product(3, p.n+free, free) + product(10, p.n+p.m, 1)
	}
	numbers := product(2, p.m, p.n)
	if p.kind == Orthogonal {
		smaller := min(free, p.n-free)
		numbers += product(2, p.n, free) + product(3, p.n+smaller, smaller)
	}
	return numbers
}

// NewPair returns two bases that take turns to continue each other, and share scratch space.
// Span may be called only when the null space has at most mostFree dimensions.
func (p *Plan) NewPair(arena *aligned.Arena, mostFree int, checkpoint func()) (pair [2]Basis) {
	nearest := &aligner{checkpoint: checkpoint}
	explicit := func(f lq.Factorisation, aligner *aligner) Basis {
		b := &orthogonal{factors: factors{Factorisation: f}, aligner: aligner}
		b.z = dense.New(arena, max(0, p.n-p.m), p.n)
		return b
	}
	for i := range pair {
		switch {
		case p.schedule != nil && p.kind == Partition:
			pair[i] = newBandedPartition(arena, lq.NewFrontal(arena, p.schedule, mostFree, checkpoint), p.n, checkpoint)
		case p.schedule != nil && p.kind == AnyOrthogonal:
			pair[i] = explicit(lq.NewFrontal(arena, p.schedule, mostFree, checkpoint), nil)
		case p.schedule != nil:
			pair[i] = explicit(lq.NewFrontal(arena, p.schedule, mostFree, checkpoint), nearest)
		case p.kind == Partition:
			pair[i] = newDensePartition(arena, p.m, p.n, checkpoint)
		case p.kind == AnyOrthogonal:
			pair[i] = &implicit{Dense: lq.NewDense(arena, p.m, p.n, checkpoint)}
		default:
			pair[i] = explicit(lq.NewDense(arena, p.m, p.n, checkpoint), nearest)
		}
	}
	return pair
}
