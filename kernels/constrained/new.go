package constrained

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/optsweep/optsweep/kernels/constrained/internal/basis"
	"github.com/optsweep/optsweep/kernels/internal/stall"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// New evaluates and linearises p at start, which it does not change. The problem has constraints if it is a
// problem.Constrainer or a *problem.Model with equalities; without any, the reduced methods are BFGS with backtracking.
//
// The error is an *option.Error for bad options, and a *MemoryError for a problem too large for them.
func New(p problem.Problem, start []float64, options Options) (*Iterator, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	if p == nil {
		return nil, errors.New("the problem is nil")
	}
	if n := p.Dim(); n < 1 || len(start) != n {
		return nil, fmt.Errorf("the start has %d coordinates and the problem %d variables: want the same, and at least 1", len(start), n)
	}
	if options.Checkpoint == nil {
		options.Checkpoint = func() {}
	}
	model := problem.ModelOf(p)
	if others := model.Features() & (problem.Bounds | problem.Inequalities); others != 0 {
		return nil, fmt.Errorf("these methods handle equalities alone, and the problem has %v", others)
	}
	it := &Iterator{
		options: options, problem: model.Problem, constrainer: model.Constraints, targets: model.ConstraintLower,
		n: len(start), m: model.NumConstraints(), stepLength: math.NaN(),
	}
	jac, err := it.pattern()
	if err != nil {
		return nil, err
	}
	plan := basis.NewPlan(options.kind(), jac)
	if err := it.fitMemory(plan, len(jac.Values)); err != nil {
		return nil, err
	}
	it.allocate(plan, jac)

	copy(it.y.x, start)
	if !it.evaluate(&it.y) {
		it.at.forget()
		it.failure = it.nonFinite()
		return it, nil
	}
	// A start that is itself huge must not count as having diverged.
	const capFactor, farthest, deepest, beyondStart = 3, 1e10, -1e20, 1e4
	it.violationCap = capFactor * max(1, it.y.violation)
	it.farthest, it.deepest = max(farthest, beyondStart*vec.NormInf(start)), min(deepest, -beyondStart*math.Abs(it.y.f))
	it.lineariseAfresh()
	return it, nil
}

func (o *Options) kind() basis.Kind {
	switch {
	case o.Basis == Partition:
		return basis.Partition
	case o.Continuation && o.Method != SQP:
		return basis.Orthogonal
	}
	return basis.AnyOrthogonal
}

// pattern returns the problem's zero Jacobian.
func (it *Iterator) pattern() (*linalg.Sparse, error) {
	if it.m == 0 {
		return &linalg.Sparse{Cols: it.n, RowStart: []int{0}}, nil
	}
	jac := it.constrainer.NewJacobian()
	if jac == nil || jac.Rows != it.m || jac.Cols != it.n {
		return nil, fmt.Errorf("NewJacobian must return a matrix of %d rows and %d columns", it.m, it.n)
	}
	if err := jac.Validate(); err != nil {
		return nil, fmt.Errorf("NewJacobian: %w", err)
	}
	return jac, nil
}

// fitMemory refuses a problem past the limit, and finds how far dependent constraints may enlarge the null space.
func (it *Iterator) fitMemory(plan *basis.Plan, entries int) error {
	const vectors, most = 16, 1 << 62
	matrix := func(free int) float64 {
		n, d := float64(it.n), float64(free)
		if it.options.Method == SQP {
			return float64(n*n/2) + float64(d*(n+float64(1.5*d)))
		}
		return float64(d * (d + 1) / 2)
	}
	bytes := func(free int) int64 {
		return int64(min(8*(float64(vectors*(it.n+it.m)+4*entries)+matrix(free)+plan.Numbers(free)), most))
	}
	limit, free := it.options.MemoryLimit, max(0, it.n-it.m)
	if bytes(free) <= limit {
		it.mostFree = free + sort.Search(it.n-free, func(more int) bool { return bytes(free+more+1) > limit })
		it.reserve = func(free int) {
			if it.options.Reserve != nil {
				it.options.Reserve(bytes(free))
			}
		}
		it.reserve(free)
		return nil
	}
	var what string
	switch method := it.options.Method; {
	case method == SQP && matrix(free) >= plan.Numbers(free):
		what = fmt.Sprintf("sqp, with its dense matrix of order n = %d,", it.n)
	case free > it.m || plan.Banded() && free*free > it.m:
		what = fmt.Sprintf("%s, with dense matrices for %d degrees of freedom,", method, free)
	case plan.Banded():
		what = fmt.Sprintf("%s, with the factors of a banded Jacobian of %d rows,", method, it.m)
	default:
		what = fmt.Sprintf("%s, with a dense basis for a %d by %d Jacobian that has no narrow band,", method, it.m, it.n)
	}
	return &MemoryError{What: what, Bytes: bytes(free), Limit: limit}
}

func (it *Iterator) allocate(plan *basis.Plan, jac *linalg.Sparse) {
	n, m := it.n, it.m
	it.y = point{x: it.arena.Vector(n), c: it.arena.Vector(m)}
	it.trial = point{x: it.arena.Vector(n), c: it.arena.Vector(m)}
	it.arc = arc{u: it.arena.Vector(n), w: it.arena.Vector(n)}
	for i, b := range plan.NewPair(&it.arena, it.mostFree, it.options.Checkpoint) {
		it.pair[i] = linearisation{derivatives: newDerivatives(&it.arena, jac), basis: b, aside: make([]bool, m), multipliers: it.arena.Vector(m)}
	}
	it.next = derivatives{gradient: it.arena.Vector(n), jac: jac}
	it.at = &it.pair[0]
	it.redundancy.rescuedRank = -1
	it.watch = watch{stall: stall.New(), leastViolation: math.Inf(1)}
	it.model = models[it.options.Method](it)
}

var models = map[Method]func(*Iterator) model{QNR1: newQNR1, QNR2: newQNR2, QNR3: newQNR3, RQN: newRQN, SQP: newSQP}
