package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/sparsity"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// maxContributions bounds the number of terms in a Jacobian, and so of its entries. Their places fit an int32.
const maxContributions = 200_000_000

// system is a function with many rows, and its Jacobian: constraints or residuals.
type system struct {
	context         *lower.Context
	trees           []*syntax.Formula
	count           int
	contributions   int
	x, c, entries   *ir.Array
	valueSteps      []ir.Step
	rowSteps        []ir.Step // the same values, with no sum shared between rows
	rows            []sparsity.Rows
	machine         *machine.Machine
	value, jacobian *program
	pattern         sparsity.Pattern
}

func newSystem(names *resolved) *system {
	c := names.newContext()
	return &system{context: c, x: c.X, c: boundArray(c.Graph, 0), entries: boundArray(c.Graph, 0), machine: machine.New(c.Graph)}
}

// add appends the rows of f, and calls syntax.Fail at a mistake. Messages call the rows by the noun.
func (s *system) add(f *syntax.Formula, noun string) {
	c := s.context
	model := c.Lower(f, lower.Options{Output: s.c, Offset: s.count})
	s.trees = append(s.trees, f)
	s.valueSteps = append(s.valueSteps, model.Steps...)
	rows := sparsity.Rows{First: s.count, Depth: len(f.Family)}
	s.count += model.Result().Domain.Count()
	if s.count > MaxDim {
		syntax.Fail(0, "this brings the %s to %d: the limit is %d", noun, s.count, MaxDim)
	}
	if f.Family != nil {
		model = c.Lower(f, lower.Options{Output: s.c, Apart: true})
	}
	s.rowSteps = append(s.rowSteps, model.Steps...)
	rows.Steps = derive.Gradient(c.Graph, model, s.x, s.entries)
	s.contributions += rows.Contributions(s.entries)
	if s.contributions > maxContributions {
		syntax.Fail(0, "this brings the Jacobian to %d terms at n = %d: the limit is %d", s.contributions, s.x.Len, maxContributions)
	}
	s.rows = append(s.rows, rows)
}

func (s *system) compile() { s.value = newValues(s.machine, s.valueSteps, wide.Analyse(s.valueSteps)) }

// values writes the rows at x to dst, which a panic calls by the name.
func (s *system) values(name string, dst, x []float64) {
	if s.value.fillDirectly(dst, x) {
		return
	}
	mustHave("x", x, s.x.Len)
	mustHave(name, dst, s.count)
	s.machine.Bind(s.x, x)
	s.machine.Bind(s.c, dst)
	s.value.fill(dst)
}

func (s *system) prepareJacobian() {
	if s.jacobian == nil {
		var steps []ir.Step
		s.pattern, steps = sparsity.Jacobian(s.rows, s.count, s.entries, s.machine.Checkpoint)
		s.entries.Len = len(s.pattern.Columns)
		s.jacobian = newDerivatives(s.machine, s.entries, steps, wide.Analyse(s.rowSteps))
	}
}

func (s *system) newJacobian() *linalg.Sparse {
	s.prepareJacobian()
	return s.pattern.Matrix(s.x.Len)
}

func (s *system) derivatives(jac *linalg.Sparse, x []float64) {
	s.prepareJacobian()
	if s.jacobian.fillDirectly(jac.Values, x) {
		return
	}
	mustHave("x", x, s.x.Len)
	mustHave("jac.Values", jac.Values, len(s.pattern.Columns))
	s.machine.Bind(s.x, x)
	s.machine.Bind(s.entries, jac.Values)
	s.jacobian.fill(jac.Values)
}
