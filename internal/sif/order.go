package sif

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

// reordered puts rows, which are compiled family by family, back in the order of the file.
type reordered struct {
	compiled problem.Constrainer
	order    []int32 // the file's row for each compiled one
	values   []float64
	jacobian *linalg.Sparse // of the compiled rows, made on first use
}

// inFileOrder returns the rows with row k moved to order[k].
func inFileOrder(compiled problem.Constrainer, order []int32) problem.Constrainer {
	if slices.IsSorted(order) {
		return compiled
	}
	return &reordered{compiled: compiled, order: order, values: make([]float64, len(order))}
}

func (r *reordered) NumConstraints() int { return len(r.order) }

func (r *reordered) SetCheckpoint(checkpoint func()) {
	r.compiled.(problem.Checkpointer).SetCheckpoint(checkpoint)
}

func (r *reordered) Constraints(c, x []float64) {
	r.compiled.Constraints(r.values, x)
	for k, row := range r.order {
		c[row] = r.values[k]
	}
}

// JacobianTerms counts each term twice, since the matrix is held in both orders.
func (r *reordered) JacobianTerms() int {
	return 2 * r.compiled.(problem.JacobianSizer).JacobianTerms()
}

func (r *reordered) compiledJacobian() *linalg.Sparse {
	if r.jacobian == nil {
		r.jacobian = r.compiled.NewJacobian()
	}
	return r.jacobian
}

func (r *reordered) NewJacobian() *linalg.Sparse {
	from := r.compiledJacobian()
	to := &linalg.Sparse{
		Rows: from.Rows, Cols: from.Cols, RowStart: make([]int, from.Rows+1),
		Columns: make([]int, len(from.Columns)), Values: make([]float64, len(from.Values)),
	}
	for k, row := range r.order {
		to.RowStart[row+1] = from.RowStart[k+1] - from.RowStart[k]
	}
	for row := range to.Rows {
		to.RowStart[row+1] += to.RowStart[row]
	}
	for k, row := range r.order {
		copy(to.Columns[to.RowStart[row]:], from.Columns[from.RowStart[k]:from.RowStart[k+1]])
	}
	return to
}

func (r *reordered) Jacobian(to *linalg.Sparse, x []float64) {
	from := r.compiledJacobian()
	r.compiled.Jacobian(from, x)
	for k, row := range r.order {
		copy(to.Values[to.RowStart[row]:], from.Values[from.RowStart[k]:from.RowStart[k+1]])
	}
}

// reorderedLagrangian takes multipliers in the order of the file.
type reorderedLagrangian struct {
	problem.LagrangianHessianer
	order       []int32
	multipliers []float64
}

func (r *reorderedLagrangian) SetCheckpoint(checkpoint func()) {
	if c, ok := r.LagrangianHessianer.(problem.Checkpointer); ok {
		c.SetCheckpoint(checkpoint)
	}
}

func (r *reorderedLagrangian) LagrangianHessian(hess *linalg.Sparse, x []float64, sigma float64, lambda []float64) {
	for k, row := range r.order {
		r.multipliers[k] = lambda[row]
	}
	r.LagrangianHessianer.LagrangianHessian(hess, x, sigma, r.multipliers)
}
