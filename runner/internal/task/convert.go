package task

import (
	"errors"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Definition converts a Problem message, with which it shares arrays. To build it, use Runnable.
func Definition(m *optsweepv1.Problem) (*problem.Definition, error) {
	if m == nil {
		return nil, errors.New("the problem is missing")
	}
	d := &problem.Definition{
		Minimize: m.Minimize, SubjectTo: m.SubjectTo,
		Start: PointOf(m.Start), Optimum: m.Optimum, Minimizer: PointOf(m.Minimizer),
		Data: map[string][]float64{}, OptimumByN: map[int]float64{},
	}
	for name, array := range m.Data {
		d.Data[name] = array.GetValues()
	}
	for n, optimum := range m.OptimumByN {
		d.OptimumByN[int(n)] = optimum
	}
	if m.Registered != "" {
		d.Name, d.New = m.Registered, NotBuilt
	}
	if q := m.Quadratic; q != nil {
		n := max(len(q.RowStart)-1, 0)
		d.Quadratic = &problem.Quadratic{B: q.Rhs, A: &linalg.Sparse{
			Rows: n, Cols: n, RowStart: convertInts[int](q.RowStart), Columns: convertInts[int](q.Columns), Values: q.Values,
		}}
	}
	return d, nil
}

// ProblemMessage is the inverse of Definition. The message has no label and no size rule.
func ProblemMessage(d *problem.Definition) *optsweepv1.Problem {
	m := &optsweepv1.Problem{
		Minimize: d.Minimize, SubjectTo: d.SubjectTo,
		Start: PointMessage(d.Start), Optimum: d.Optimum, Minimizer: PointMessage(d.Minimizer),
		Data: map[string]*optsweepv1.Array{}, OptimumByN: map[int64]float64{},
	}
	for name, values := range d.Data {
		m.Data[name] = &optsweepv1.Array{Values: values}
	}
	for n, optimum := range d.OptimumByN {
		m.OptimumByN[int64(n)] = optimum
	}
	if d.New != nil {
		m.Registered = d.Name
	}
	if q := d.Quadratic; q != nil {
		m.Quadratic = &optsweepv1.Quadratic{
			RowStart: convertInts[int64](q.A.RowStart), Columns: convertInts[int64](q.A.Columns), Values: q.A.Values, Rhs: q.B,
		}
	}
	return m
}

// Solver converts a Solver message that names a method, built in or registered.
func Solver(m *optsweepv1.Solver) (*minimize.Solver, error) {
	if name := m.GetRegistered(); name != "" && !slices.Contains(RegisteredMethods(), name) {
		return nil, Unregistered("method", name, RegisteredMethods())
	}
	return minimize.New(SolverName(m), m.GetOptions().AsMap())
}

// Start returns the point at which a task on the problem d starts.
func Start(task *optsweepv1.Task, d *problem.Definition) ([]float64, error) {
	start := StartOf(task.GetStart())
	start.Seed, start.Replicate = task.GetSeed(), int(task.GetReplicate())
	return d.StartAt(int(task.GetN()), start)
}

// Settings returns the settings of a task on the problem d. The caller adds its memory limit, and turns the task's
// budget of time into a deadline.
func Settings(task *optsweepv1.Task, d *problem.Definition) (minimize.Settings, error) {
	s := minimize.Settings{
		Stop: stopOf(task.GetStop()), Seed: task.GetSeed(),
		Trace:       slices.Contains(task.GetRecord(), RecordTrace),
		Diagnostics: slices.Contains(task.GetRecord(), RecordDiagnostics),
	}
	var err error
	if s.Stop.Distance != nil || s.Diagnostics {
		s.Minimizer, err = d.MinimizerAt(int(task.GetN()))
	}
	return s, err
}

func PointOf(m *optsweepv1.Point) problem.Point {
	if m == nil {
		return problem.Point{}
	}
	return problem.Point{Repeat: m.Repeat, Formula: m.Formula, First: m.First}
}

func PointMessage(p problem.Point) *optsweepv1.Point {
	if p.IsZero() {
		return nil
	}
	return &optsweepv1.Point{Repeat: p.Repeat, Formula: p.Formula, First: p.First}
}

func StartOf(m *optsweepv1.Start) problem.Start {
	if m == nil {
		return problem.Start{}
	}
	return problem.Start{Point: PointOf(m.Point), Scale: m.Scale, Perturb: m.GetPerturb()}
}

func stopOf(m *optsweepv1.Stop) minimize.Stop {
	if m == nil {
		return minimize.Stop{}
	}
	return minimize.Stop{
		Gradient: m.Gradient, RelativeGradient: m.RelativeGradient, Step: m.Step, FChange: m.FChange, Distance: m.Distance,
		Iterations: convertOptional[int](m.Iterations), Evaluations: convertOptional[int](m.Evaluations),
	}
}

// ResolveStop checks the rules and fills in the defaults, so that naming a default does not make another task.
func ResolveStop(m *optsweepv1.Stop) (*optsweepv1.Stop, error) {
	s, err := stopOf(m).Resolve()
	if err != nil {
		return nil, err
	}
	if budget := m.GetTime(); budget != nil && (!budget.IsValid() || budget.AsDuration() < 0) {
		return nil, option.Refuse("time", budget.AsDuration(), "a duration from 0s up")
	}
	return &optsweepv1.Stop{
		Gradient: s.Gradient, RelativeGradient: s.RelativeGradient, Step: s.Step, FChange: s.FChange, Distance: s.Distance,
		Iterations: convertOptional[int64](s.Iterations), Evaluations: convertOptional[int64](s.Evaluations),
		Time: m.GetTime(),
	}, nil
}

// PlainOptions strips the named type from nested options, which structpb would not take.
func PlainOptions(options map[string]any) map[string]any {
	stripped := maps.Clone(options)
	for name, value := range options {
		if nested, ok := value.(option.Values); ok {
			stripped[name] = PlainOptions(nested)
		}
	}
	return stripped
}

func convertInts[To, From int | int64](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

func convertOptional[To, From int | int64](from *From) *To {
	if from == nil {
		return nil
	}
	return new(To(*from))
}
