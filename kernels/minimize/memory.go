package minimize

import (
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Two things bound a run's memory, and both are asked before it is taken. Settings.MemoryLimit skips a run one of whose
// parts is too large, and so belongs to its result. Settings.Reserve hears the sum of all parts, and can only abandon it.

// footprint is the memory that a run holds or is about to take.
type footprint struct {
	limit   int64
	reserve func(bytes int64) error
	// method is the most that the method has asked for its matrices, and rest is everything else.
	method, rest int64
	// refusal is the error from reserve. It stays, whoever recovers the panic.
	refusal error
}

// add counts so many more bytes, and abandons the run if they cannot be had.
func (f *footprint) add(bytes int64) {
	f.rest += bytes
	if f.reserve != nil && f.refusal == nil {
		f.refusal = f.reserve(f.method + f.rest)
	}
	if f.refusal != nil {
		panic(&ending{cancelled: f.refusal})
	}
}

// holdForMethod is add for the method's matrices, which it counts all together.
func (f *footprint) holdForMethod(bytes int64) {
	f.method = max(f.method, bytes)
	f.add(0)
}

// reserve returns the error that skips the run if what, of so many bytes, would pass the memory limit. Each call
// gives all of the method's matrices so far.
func (r *run) reserve(what string, bytes int64) error {
	if end := overLimit(what, bytes, r.memory.limit); end != nil {
		return end
	}
	r.memory.holdForMethod(bytes)
	return nil
}

func overLimit(what string, bytes, limit int64) *ending {
	if bytes <= limit {
		return nil
	}
	const megabyte = 1e6
	return endWith(Skipped, "%s needs %.0f MB, past the memory limit of %.0f MB", what, float64(bytes)/megabyte, float64(limit)/megabyte)
}

// newFootprint reserves the vectors of a run: the solver's, and those that the loop adds for its copies of the
// point, for the bounds and for the rows.
func (s *Solver) newFootprint(model *problem.Model, features problem.Features, settings Settings) (*footprint, error) {
	const copies, perBound, perRow = 3, 6, 16
	numbers := copies * model.Dim()
	if features&problem.Restrictions != 0 {
		numbers += perBound*model.Dim() + perRow*model.NumConstraints()
	}
	f := &footprint{limit: settings.MemoryLimit, reserve: settings.Reserve, rest: s.Memory(model.Dim()) + 8*int64(numbers)}
	if f.reserve == nil {
		return f, nil
	}
	return f, f.reserve(f.rest)
}

// jacobianBytes counts a column and a value for each entry of the matrix, and the column and the place that the
// problem keeps for each term.
func jacobianBytes(rows, n, terms int) int64 {
	const perEntry, perTerm = 16, 8
	return perEntry*min(int64(terms), int64(rows)*int64(n)) + perTerm*int64(terms)
}

// refuseJacobian spares a run the evaluation of constraints whose Jacobian, which the judge needs, is too large.
func refuseJacobian(model *problem.Model, limit int64) *ending {
	if sized, ok := model.Constraints.(problem.JacobianSizer); ok {
		return overLimit("the Jacobian", jacobianBytes(model.NumConstraints(), model.Dim(), sized.JacobianTerms()), limit)
	}
	return nil
}

// newJacobian calls allocate, for the Jacobian of so many rows of the source, once its memory is reserved. Of a source
// that cannot tell its size beforehand, the matrix is counted afterwards.
func (e *evaluator) newJacobian(what string, source any, rows int, allocate func() *linalg.Sparse) *linalg.Sparse {
	reserve := func(terms int) {
		bytes := jacobianBytes(rows, e.Dim(), terms)
		if end := overLimit(what, bytes, e.memory.limit); end != nil {
			panic(end)
		}
		e.memory.add(bytes)
	}
	if sized, ok := source.(problem.JacobianSizer); ok {
		reserve(sized.JacobianTerms())
		return allocate()
	}
	jac := allocate()
	if jac != nil {
		reserve(len(jac.Values))
	}
	return jac
}

// addHessianTables counts what a problem and an ordering hold beside a Hessian of order n and so many entries: its
// pattern, and unless it is nearly full, the tables that fill it and its graph.
func (f *footprint) addHessianTables(n, entries int) {
	const perFullEntry, perEntry, perRow = 8, 32, 100
	if int64(entries) > int64(n)*int64(n)/4 {
		f.add(perFullEntry * int64(entries))
		return
	}
	f.add(perEntry*int64(entries) + perRow*int64(n))
}
