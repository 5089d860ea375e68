// Package ldl factors sparse symmetric matrices as P·L·D·Lᵀ·Pᵀ by the multifrontal method (Duff and Reid, ACM
// Transactions on Mathematical Software 9, 1983). D has blocks of one and two rows, and gives the inertia.
//
//	plan := ldl.Analyse(a, checkpoint) // from the pattern alone; plan.Bytes() is known before it is taken
//	f := plan.New()
//	inertia, err := f.Factor(a)        // or f.FactorDefinite(a, shift); again whenever the values change
//	f.Solve(x)                         // or f.SolveRefined(a, x, b)
//
// The matrices are lower triangles that pass linalg's ValidateSymmetric. Results have the same bits on every machine.
package ldl

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/ordering"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// Plan is the shape of a factor, known before its memory is taken.
type Plan struct {
	pattern    *linalg.Sparse
	checkpoint func()
	// order[j] is the row of the matrix that is eliminated j-th, unless pivoting intervenes.
	order []int32
	nodes []supernode

	// Without delayed pivots, these bound the entries of L, the rows of all fronts, the numbers that wait for their
	// parents at one time, and the rows of one front.
	entries, rows, waiting float64
	largest                int
	operations             float64
}

// Analyse orders the pattern of a symmetric matrix, in memory proportional to the pattern, which must not change
// afterwards. The checkpoint may be nil. It is called every few milliseconds here and in each factorisation, which
// it may abandon by a panic.
func Analyse(a *linalg.Sparse, checkpoint func()) *Plan {
	if checkpoint == nil {
		checkpoint = func() {}
	}
	p := &Plan{pattern: a, checkpoint: checkpoint}
	if len(a.Columns) > math.MaxInt32 {
		p.entries, p.operations = math.Inf(1), math.Inf(1)
		return p
	}
	p.nodes, p.order = bestTree(a, checkpoint).supernodes()
	p.measure()
	return p
}

// bestTree orders by minimum degree. It also tries nested dissection when there is much fill, and when a few
// factorisations would take as long as dissecting does.
func bestTree(a *linalg.Sparse, checkpoint func()) columnTree {
	const leastFill, operationsPerEntry = 5, 2e4
	g := ordering.NewGraph(a)
	tree := newColumnTree(g, ordering.MinimumDegree(g, checkpoint), checkpoint)
	entries, operations := tree.cost()
	if given := float64(len(a.Columns)); entries < leastFill*given || operations < operationsPerEntry*given {
		return tree
	}
	dissected := newColumnTree(g, ordering.NestedDissection(g, checkpoint), checkpoint)
	if _, fewer := dissected.cost(); fewer < operations {
		return dissected
	}
	return tree
}

func (p *Plan) measure() {
	fromChildren := make([]float64, len(p.nodes))
	waiting := 0.0
	for k, s := range p.nodes {
		size, below := float64(s.size()), float64(s.below)
		p.entries += float64(triangle(s.size()-1) - triangle(int(s.below)-1))
		p.rows += size
		p.largest = max(p.largest, s.size())
		p.operations += (float64(size*size*size) - float64(below*below*below)) / 3
		passed := float64(triangle(int(s.below)))
		waiting += passed - fromChildren[k]
		p.waiting = max(p.waiting, waiting)
		if s.parent != none {
			fromChildren[s.parent] += passed
		}
	}
}

// Bytes returns the memory of the plan and its factor together. Only delayed pivots take more: see [Factor.Limit].
func (p *Plan) Bytes() int64 {
	const perRow, perNode, perEntry, most = 72, 64, 8, 1 << 60
	fixed := perRow*p.pattern.Rows + perNode*len(p.nodes) + perEntry*len(p.pattern.Columns)
	numbers := p.entries + p.waiting + frontNumbers(p.largest)
	return int64(min(float64(fixed)+float64(8*numbers)+float64(12*p.rows), most))
}

// Operations returns about how many floating-point operations one factorisation takes.
func (p *Plan) Operations() float64 { return p.operations }

// Entries returns the number of entries that L stores.
func (p *Plan) Entries() float64 { return p.entries }
