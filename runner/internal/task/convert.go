package task

import (
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Solver converts a Solver message that names a method, built in or registered.
func Solver(m *optsweepv1.Solver) (*minimize.Solver, error) {
	if name := m.GetRegistered(); name != "" && !slices.Contains(RegisteredMethods(), name) {
		return nil, Unregistered("method", name, RegisteredMethods())
	}
	return minimize.New(SolverName(m), m.GetOptions().AsMap())
}

// Start describes the point at which a task starts.
func Start(task *optsweepv1.Task) problem.Start {
	start := StartOf(task.GetStart())
	start.Seed, start.Replicate = task.GetSeed(), int(task.GetReplicate())
	return start
}

// Settings returns the settings of a task on the problem d. The caller adds its memory limit, and turns the task's
// budget of time into a deadline.
func Settings(task *optsweepv1.Task, d *problem.Definition) (minimize.Settings, error) {
	s := minimize.Settings{
		Stop: stopOf(task.GetStop()), Seed: task.GetSeed(),
		Noise:       minimize.Noise{Relative: task.GetNoise().GetRelative(), Absolute: task.GetNoise().GetAbsolute()},
		Trace:       slices.Contains(task.GetRecord(), RecordTrace),
		Diagnostics: slices.Contains(task.GetRecord(), RecordDiagnostics),
	}
	var err error
	if s.Stop.Distance != nil || s.Diagnostics {
		s.Minimizer, err = d.MinimizerAt(int(task.GetN()))
	}
	return s, err
}

// PointOf converts a Point message, which may be nil.
func PointOf(m *optsweepv1.Point) problem.Point {
	if m == nil {
		return problem.Point{}
	}
	return problem.Point{Repeat: m.Repeat, Formula: m.Formula, First: m.First}
}

// PointMessage is the inverse of PointOf.
func PointMessage(p problem.Point) *optsweepv1.Point {
	if p.IsZero() {
		return nil
	}
	return &optsweepv1.Point{Repeat: p.Repeat, Formula: p.Formula, First: p.First}
}

// StartOf converts a Start message, without the seed and the replicate.
func StartOf(m *optsweepv1.Start) problem.Start {
	if m == nil {
		return problem.Start{}
	}
	start := problem.Start{Point: PointOf(m.Point), Scale: m.Scale, Perturb: m.GetPerturb()}
	if box := m.Uniform; box != nil {
		start.Uniform = &problem.Hypercube{Lower: PointOf(box.Lower), Upper: PointOf(box.Upper), Count: int(m.Count)}
	}
	return start
}

func stopOf(m *optsweepv1.Stop) minimize.Stop {
	if m == nil {
		return minimize.Stop{}
	}
	return minimize.Stop{
		Gradient: m.Gradient, RelativeGradient: m.RelativeGradient, Step: m.Step, FChange: m.FChange, Distance: m.Distance,
		GradientMax: m.GradientMax, RelativeFChange: m.RelativeFChange,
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
		GradientMax: s.GradientMax, RelativeFChange: s.RelativeFChange,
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
