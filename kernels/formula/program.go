package formula

import (
	"math"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/machine"
	"github.com/optsweep/optsweep/kernels/formula/internal/wide"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// program is compiled steps that are run again with care when floating point has spoilt their results, as when an
// overflow inside a term meets a zero.
type program struct {
	*machine.Program
	fragile bool // the model has a hazard for these results
	hidden  bool // the results alone would not show it
	compile func() *machine.Program
	careful *machine.Program // made on first need
}

// newValues compiles the steps of a model.
func newValues(m *machine.Machine, steps []ir.Step, hazards *wide.Hazards) *program {
	return &program{Program: m.Compile(steps), fragile: hazards.Values, compile: func() *machine.Program {
		return m.CompileCareful(nil, steps, hazards, false)
	}}
}

// newDerivatives compiles the steps of a derivative, which clear and add to the output.
func newDerivatives(m *machine.Machine, output *ir.Array, steps []ir.Step, hazards *wide.Hazards) *program {
	return &program{
		Program: m.CompileInto(output, steps), fragile: hazards.Derivatives, hidden: hazards.Hidden,
		compile: func() *machine.Program { return m.CompileCareful(output, steps, hazards, true) },
	}
}

// fill runs the steps, which have been bound to write the results.
func (p *program) fill(results []float64) {
	if !p.hidden {
		p.Run()
	}
	if p.hidden || p.spoilt(results) {
		p.runCarefully()
	}
}

// fillDirectly does the work of fill by the shortest way, for a program whose one input is x. It reports whether
// that could be done.
func (p *program) fillDirectly(results, x []float64) bool {
	d := &p.Direct
	if p.hidden || len(x) != d.InputLength || len(results) != d.OutputLength || vec.Active() != d.Path {
		return false
	}
	return !math.IsNaN(d.Call(unsafe.SliceData(x), unsafe.SliceData(results))) && !p.spoilt(results)
}

func (p *program) spoilt(results []float64) bool {
	return p.fragile && !scalar.Finite(vec.Sum(results))
}

func (p *program) runCarefully() (result float64) {
	if p.careful == nil {
		p.careful = p.compile()
	}
	return p.careful.Run()
}
