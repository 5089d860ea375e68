package ldl

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Inertia counts the eigenvalues of each sign.
type Inertia struct{ Positive, Negative, Zero int }

// The errors of [Factor.Factor].
var (
	ErrNotFinite = errors.New("the matrix or its factor is not finite")
	ErrMemory    = errors.New("pivoting needs more memory than the limit allows")
)

// Factor holds the factors of one matrix at a time.
type Factor struct {
	// Threshold is the least size of a pivot relative to the rest of its column, at most 0.5. A smaller one delays
	// fewer pivots, and leaves more to refinement. It starts at 0.01.
	Threshold float64
	// Negligible is the size up to which a column counts as zero, once the matrix is scaled so that each row's
	// largest entry is near 1. It starts at 1e-13.
	Negligible float64
	// Limit bounds the memory, which delayed pivots raise above the plan's Bytes. It starts at no limit.
	Limit int64
	// Growing, unless nil, is told of each such rise before it is taken, and may abandon the factorisation by a panic.
	Growing func(bytes int64)

	plan *Plan
	structure
	bytes int64

	// The factor: for each front its rows, and its columns of L without their unit diagonal.
	fronts []frontShape
	rows   []int32
	lower  []float64
	// inverse and coupling hold the diagonal and the subdiagonal of D⁻¹, in the order of elimination.
	inverse, coupling []float64
	inertia           Inertia
	// S·A·S is what was factored, where S has the diagonal scale if scaled is set and is otherwise I.
	scale  []float64
	scaled bool

	front front
	// The blocks that wait for their parents, and their lower triangles by columns.
	waiting []contribution
	stack   []float64
	// delayedTo counts the pivots that have been delayed to each supernode.
	delayedTo []int32

	work, residual, correction []float64
}

type frontShape struct{ size, pivots int32 }

// New takes the memory for the factor.
func (p *Plan) New() *Factor {
	n := len(p.order)
	f := &Factor{
		Threshold: 0.01, Negligible: 1e-13, Limit: math.MaxInt64,
		plan: p, structure: newStructure(p), bytes: p.Bytes(),
		fronts: make([]frontShape, len(p.nodes)), rows: make([]int32, 0, int(p.rows)),
		lower: aligned.Vector(int(p.entries)), stack: aligned.Vector(int(p.waiting)),
		inverse: make([]float64, 0, n), coupling: make([]float64, 0, n),
		delayedTo: make([]int32, len(p.nodes)), work: make([]float64, n),
	}
	f.front.allocate(p.largest)
	return f
}

// FactorDefinite factors A + shift·I without pivoting, and reports whether that matrix is positive definite. It stops
// at the first sign that it is not. The matrix has the planned pattern.
func (f *Factor) FactorDefinite(a *linalg.Sparse, shift float64) bool {
	f.scaled = false
	return f.factor(a.Values, shift, f.eliminateDefinite) == nil
}

// Factor factors any matrix of the planned pattern, with threshold pivoting. If it is singular, Solve gives one of
// the solutions of a consistent system. Where hundreds of rows with a zero diagonal could pair only with the same few
// dense rows, some count as zero without that trial.
func (f *Factor) Factor(a *linalg.Sparse) (Inertia, error) {
	if !(vec.NormInf(a.Values) <= math.MaxFloat64) {
		return Inertia{}, ErrNotFinite
	}
	f.equilibrate(a)
	err := f.factor(a.Values, 0, f.eliminateIndefinite)
	return f.inertia, err
}

// Fronts from longFront rows take long enough to call the checkpoint for each panel.
const longFront = 128

// factor visits the supernodes from the leaves up. The function eliminate takes the pivots of the current front, and
// reports whether it could.
func (f *Factor) factor(values []float64, shift float64, eliminate func(supernode) bool) error {
	f.rows, f.lower, f.inverse, f.coupling = f.rows[:0], f.lower[:0], f.inverse[:0], f.coupling[:0]
	f.waiting, f.stack, f.inertia = f.waiting[:0], f.stack[:0], Inertia{}
	clear(f.delayedTo)
	for k, node := range f.plan.nodes {
		if k%256 == 0 {
			f.plan.checkpoint()
		}
		if !f.openFront(k) {
			return ErrMemory
		}
		f.addEntries(k, values, shift)
		f.addChildren(k)
		if !eliminate(node) {
			return ErrNotFinite
		}
		if !f.closeFront(k) {
			return ErrMemory
		}
	}
	return nil
}

// reserve counts more memory, and reports whether it is within the limit.
func (f *Factor) reserve(numbers float64) bool {
	total := float64(f.bytes) + float64(8*numbers)
	if total > float64(f.Limit) {
		return false
	}
	if f.Growing != nil {
		f.Growing(int64(total) - f.bytes)
	}
	f.bytes = int64(total)
	return true
}

// makeRoom lets a slice take count more numbers, and reports whether the limit allows that.
func (f *Factor) makeRoom(s *[]float64, count int) bool {
	need := len(*s) + count
	if need <= cap(*s) {
		return true
	}
	need += need / 2
	if !f.reserve(float64(need - cap(*s))) {
		return false
	}
	*s = append(aligned.Vector(need)[:0], *s...)
	return true
}

// equilibrate scales rows and columns alike until the largest entry of each is near 1 (Ruiz, 2001), so that the sizes
// of pivots can be compared. The factors are powers of two, which cause no rounding.
func (f *Factor) equilibrate(a *linalg.Sparse) {
	if f.scale == nil {
		f.scale = make([]float64, a.Rows)
	}
	f.scaled = true
	scale, largest := f.scale, f.work
	vec.Fill(scale, 1)
	const mostPasses = 8
	for range mostPasses {
		for i, si := range scale {
			columns, values := a.Row(i)
			inRow := 0.0
			for k, j := range columns {
				size := math.Abs(values[k]) * si * scale[j]
				if size > inRow {
					inRow = size
				}
				if size > largest[j] {
					largest[j] = size
				}
			}
			largest[i] = inRow
		}
		balanced := true
		for i, size := range largest {
			if exponent := int(math.Float64bits(size)>>52) - 1023; size > 0 {
				scale[i] *= math.Float64frombits(uint64(1023-exponent/2) << 52)
				balanced = balanced && -4 < exponent && exponent < 4
			}
		}
		if balanced {
			return
		}
	}
}
