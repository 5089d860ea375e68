package formula

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/derive"
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// Function is a compiled objective. It has the methods of Problem, ValueGradienter, Hessianer, HessianProducter and
// Quadraticer in kernels/problem.
//
// It holds scratch space, so only one goroutine may use it at a time. Values and gradients never allocate, and
// second derivatives only on first use. A vector of the wrong length is a panic, and a destination must not overlap
// an input.
type Function struct {
	graph   *ir.Graph
	model   *ir.Model
	machine *machine.Machine

	x, grad         *ir.Array
	result          []float64
	gradientSteps   []ir.Step
	value, gradient *machine.Program

	second secondOrder
}

// Compile returns the function of x[1] to x[n] that source describes.
func Compile(source string, n int, data Data) (*Function, error) {
	c, model, err := read(source, syntax.Objective, n, data)
	if err != nil {
		return nil, err
	}
	g := c.Graph
	f := &Function{graph: g, model: model, machine: machine.New(g), x: c.X, grad: boundArray(g, n)}
	f.gradientSteps = derive.Gradient(g, model, f.x, f.grad)
	f.value, f.gradient = f.machine.Compile(model.Steps), f.machine.CompileInto(f.grad, f.gradientSteps)
	f.result = f.machine.Values(model.Result().Target.Array)
	return f, nil
}

func boundArray(g *ir.Graph, length int) *ir.Array {
	return g.NewArray(ir.Array{Len: length, Bound: true, Varies: true})
}

// Dim returns the number of variables.
func (f *Function) Dim() int { return f.x.Len }

// Operations returns about how many elementary operations ValueGradient takes, for comparing costs.
func (f *Function) Operations() int64 { return f.gradient.Operations() }

// IsQuadratic reports whether the formula, as written, is a polynomial of degree at most two.
func (f *Function) IsQuadratic() bool { return derive.IsQuadratic(f.model, f.x) }

// SetCheckpoint has every long evaluation call checkpoint at intervals of some milliseconds. If that panics, the
// evaluation is abandoned with its destination undefined, and the Function stays fit for use. Nil removes it.
func (f *Function) SetCheckpoint(checkpoint func()) { f.machine.Checkpoint = checkpoint }

func (f *Function) bind(name string, array *ir.Array, vector []float64) {
	mustHave(name, vector, array.Len)
	f.machine.Bind(array, vector)
}

// Value returns f(x).
func (f *Function) Value(x []float64) float64 {
	f.bind("x", f.x, x)
	f.value.Run()
	return f.result[0]
}

// Gradient writes ∇f(x) to grad.
func (f *Function) Gradient(grad, x []float64) { f.ValueGradient(grad, x) }

// ValueGradient writes ∇f(x) to grad and returns f(x), with the same bits as Gradient and Value.
func (f *Function) ValueGradient(grad, x []float64) float64 {
	f.bind("x", f.x, x)
	f.bind("grad", f.grad, grad)
	f.gradient.Run()
	return f.result[0]
}
