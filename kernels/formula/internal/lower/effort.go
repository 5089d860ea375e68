package lower

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// Compiling cannot be interrupted, so its effort is bounded: by about a second, and an allowance in proportion to the
// input. Work is charged before it is done. The unit is an operation on one number.
const (
	baseEffort     = 500_000_000
	effortPerValue = 1000 // for each variable and each value of the data
	effortPerByte  = 4000 // of text
	loweringEffort = 200  // of one node of the tree
	walkingEffort  = 20   // of moving to the next point
	lookingEffort  = 4    // of one operation in a subscript or a bound
	// maxNodes bounds the operations of one formula, with its short sums written out.
	maxNodes = 300_000
)

func (l *lowerer) spend(e *syntax.Expr, effort int) {
	if l.effort -= effort; l.effort < 0 {
		syntax.Fail(e.Start, "this takes too long to prepare%s: the limit is %d operations, and %d for each variable and value of data",
			l.where(nil, nil), baseEffort, effortPerValue)
	}
}

// spendOnNode charges for lowering e itself.
func (l *lowerer) spendOnNode(e *syntax.Expr) {
	l.spend(e, loweringEffort)
	if l.Graph.Size()-l.nodesBefore > maxNodes {
		syntax.Fail(e.Start, "the formula has too many operations once its short sums are written out: the limit is %d", maxNodes)
	}
}

// spendOnWalk charges for evaluating subscripts or bounds at each point of d.
func (l *lowerer) spendOnWalk(e *syntax.Expr, d *ir.Domain, values ...*ir.Node) {
	effort := walkingEffort
	for _, value := range values {
		effort += lookingEffort * treeSize(value)
	}
	l.spend(e, min(d.Count(), l.effort/effort+1)*effort)
	if d.Depth() > 1 {
		l.spendOnWalk(e, d.Parent, d.From, d.To)
	}
}

// spendOnRuns charges for a walk over the runs that the bounds make inside parent, unless they form a trapezium.
func (l *lowerer) spendOnRuns(e *syntax.Expr, parent *ir.Domain, from, to *ir.Node) {
	_, fromAffine := from.Affine()
	if _, toAffine := to.Affine(); !fromAffine || !toAffine || parent.Depth() > 1 {
		l.spendOnWalk(e, parent, from, to)
	}
}

// treeSize is the number of operations that Eval takes, up to baseEffort. A let can make it exponential in the text.
func treeSize(e *ir.Node) int {
	sizes := map[*ir.Node]int{}
	for _, node := range ir.Sorted(func(*ir.Node) bool { return true }, e) {
		sizes[node] = min(1+sizes[node.A]+sizes[node.B], baseEffort)
	}
	return sizes[e]
}

// admit checks the memory that a step's intermediate values take. A step that does not depend on x is run by the
// compiler, and so is charged.
func (l *lowerer) admit(e *syntax.Expr, step ir.Step) {
	inLoop := ir.Sorted(func(e *ir.Node) bool { return !e.Uniform }, step.Value)
	l.spend(e, len(inLoop)*loweringEffort/2)
	if !step.Value.Varies && step.Action != ir.Slide {
		l.spend(e, step.Domain.Count()*(1+len(inLoop)))
	}
	// The derivative of a product needs all of a run at once.
	width := min(step.Domain.Count(), ir.BlockSize)
	if step.Action == ir.Multiply {
		width = max(width, step.Domain.Longest())
	}
	l.checkStored(e, width*len(inLoop))
	l.stored += width * max(len(inLoop)-1, 0)
}
