package formula

import (
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Function is a compiled objective. It has the methods of Problem, ValueGradienter, Hessianer, HessianProducter and
// Quadraticer in kernels/problem.
//
// It holds scratch space, so only one goroutine may use it at a time. Values and gradients allocate only where a
// term overflows or is singular, and once to make faster code when a small function has been evaluated often. Second
// derivatives also do on first use. A vector of the wrong length is a panic, and a destination must not overlap an input.
type Function struct {
	unchecked machine.Direct // the gradient's, once it has one whose results need no second look

	objective *objective
	machine   *machine.Machine

	x, grad         *ir.Array
	value, gradient *program

	second secondOrder
}

// Compile returns the function that source describes.
func (s *Scope) Compile(source string) (*Function, error) { return s.compile(source, false) }

// CompileNegated returns the negative of the function that source describes, whose minimum is that one's maximum.
func (s *Scope) CompileNegated(source string) (*Function, error) { return s.compile(source, true) }

// Check returns the error that Compile would, without building code or allocating its arrays.
func (s *Scope) Check(source string) error {
	_, err := s.readObjective(source, false)
	return err
}

func (s *Scope) compile(source string, negate bool) (*Function, error) {
	o, err := s.readObjective(source, negate)
	if err != nil {
		return nil, err
	}
	return o.compile(), nil
}

// objective is a formula that has been read and lowered.
type objective struct {
	names   *resolved
	tree    *syntax.Expr
	context *lower.Context
	model   *ir.Model
}

func (s *Scope) readObjective(source string, negate bool) (o *objective, err error) {
	names, err := s.resolve()
	if err != nil {
		return nil, err
	}
	err = located(place{Source: source}, func() {
		tree := syntax.Parse(source, syntax.Objective, names.Symbols).Body
		if negate {
			tree = syntax.Apply("neg", tree.Span, tree)
		}
		o = names.objective(tree)
	})
	return o, err
}

// objective lowers a tree, and calls syntax.Fail at a mistake.
func (r *resolved) objective(tree *syntax.Expr) *objective {
	c := r.newContext()
	return &objective{names: r, tree: tree, context: c, model: c.Lower(&syntax.Formula{Body: tree}, lower.Options{})}
}

func (o *objective) compile() *Function {
	g, x := o.context.Graph, o.context.X
	f := &Function{unchecked: machine.NoDirect, objective: o, machine: machine.New(g), x: x, grad: boundArray(g, x.Len)}
	steps := derive.Gradient(g, o.model, x, f.grad)
	hazards := wide.Analyse(o.model.Steps)
	f.value, f.gradient = newValues(f.machine, o.model.Steps, hazards), newDerivatives(f.machine, f.grad, steps, hazards)
	f.machine.SetResult(o.model.Result().Target.Array)
	f.second = secondOrder{graph: g, model: o.model, machine: f.machine, x: x, grad: f.grad, gradientSteps: steps, hazards: hazards}
	return f
}

func boundArray(g *ir.Graph, length int) *ir.Array {
	return g.NewArray(ir.Array{Len: length, Bound: true, Varies: true})
}

// Dim returns the number of variables.
func (f *Function) Dim() int { return f.x.Len }

// Operations returns about how many elementary operations ValueGradient takes, for comparing costs.
func (f *Function) Operations() int64 { return f.gradient.Operations() }

// IsQuadratic reports whether the formula, as written, is a polynomial of degree at most two.
func (f *Function) IsQuadratic() bool { return derive.IsQuadratic(f.objective.model, f.x) }

// SetCheckpoint has every long evaluation call checkpoint at intervals of some milliseconds. If that panics, the
// evaluation is abandoned with its destination undefined, and the Function stays fit for use. Nil removes it.
func (f *Function) SetCheckpoint(checkpoint func()) { f.machine.Checkpoint = checkpoint }

func bind(m *machine.Machine, name string, array *ir.Array, vector []float64) {
	mustHave(name, vector, array.Len)
	m.Bind(array, vector)
}

// Value returns f(x).
func (f *Function) Value(x []float64) float64 {
	if d := &f.value.Direct; len(x) == d.InputLength && vec.Active() == d.Path {
		if value := d.Call(unsafe.SliceData(x), nil); scalar.Finite(value) {
			return value
		}
	}
	bind(f.machine, "x", f.x, x)
	value := f.value.Run()
	if f.value.fragile && !scalar.Finite(value) {
		return f.value.runCarefully()
	}
	return value
}

// Gradient writes ∇f(x) to grad.
func (f *Function) Gradient(grad, x []float64) { f.ValueGradient(grad, x) }

// ValueGradient writes ∇f(x) to grad and returns f(x), with the same bits as Gradient and Value.
func (f *Function) ValueGradient(grad, x []float64) float64 {
	if d := &f.unchecked; len(x) == d.InputLength && len(grad) == d.OutputLength && vec.Active() == d.Path {
		return d.Call(unsafe.SliceData(x), unsafe.SliceData(grad))
	}
	return f.checkedGradient(grad, x)
}

// checkedGradient is ValueGradient in general. It stands apart so that the shortest way keeps nothing on the stack.
func (f *Function) checkedGradient(grad, x []float64) float64 {
	if d := &f.gradient.Direct; len(x) == d.InputLength && len(grad) == d.OutputLength && vec.Active() == d.Path {
		if !d.Guarded && !f.gradient.fragile {
			f.unchecked = *d
		}
		if value := d.Call(unsafe.SliceData(x), unsafe.SliceData(grad)); scalar.Finite(value) && !f.gradient.spoilt(grad) {
			return value
		}
	}
	bind(f.machine, "x", f.x, x)
	bind(f.machine, "grad", f.grad, grad)
	value := f.gradient.Run()
	overflowed := f.value.fragile && !scalar.Finite(value)
	if overflowed {
		value = f.value.runCarefully()
	}
	if scalar.Finite(value) && (overflowed || f.gradient.spoilt(grad)) {
		f.gradient.runCarefully()
	}
	return value
}
