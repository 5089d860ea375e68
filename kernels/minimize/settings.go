package minimize

import (
	"errors"
	"fmt"

	"github.com/optsweep/optsweep/internal/stoprule"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
)

// What applies when Settings leaves it open.
const (
	DefaultGradient    = stoprule.DefaultGradient
	DefaultIterations  = 20000
	DefaultMemoryLimit = 4_000_000_000
)

// Settings holds all that a run needs beyond its problem, start and solver. The zero value gives the defaults.
type Settings struct {
	Stop Stop
	// Minimizer is the known minimiser, if any. Stop.Distance needs it, and the diagnostics use it.
	Minimizer []float64
	// Seed feeds the Noise, and methods that draw random numbers.
	Seed uint64
	// Noise perturbs what the method evaluates. The stop rules and the Result use the true values.
	Noise Noise
	// Trace and Diagnostics ask for those parts of the Result. They never change the iterates.
	Trace, Diagnostics bool
	// MemoryLimit is the number of bytes past which a run is Skipped; 0 means DefaultMemoryLimit.
	MemoryLimit int64
	// Reserve, if set, is told before each large allocation about how many bytes the whole run will then hold. An error
	// abandons the run, and Solve returns it. It lets runs that share a machine take turns; it changes no result.
	Reserve func(bytes int64) error
}

// Stop holds the rules that end a run. Nil leaves a rule off, or at its default; zero means zero.
// A run converges when any rule on the gradient, the step or f holds, and Distance too if that is set.
type Stop struct {
	// Gradient bounds the gradient's 2-norm, or with bounds alone ‖P(x − g) − x‖₂. With equalities alone it bounds the
	// reduced gradient's 2-norm plus the constraints' 1-norm, less their rounding. Otherwise it bounds each of
	// stationarity, complementarity and violation. It is DefaultGradient unless another such rule is set.
	Gradient *float64
	// RelativeGradient bounds the gradient's norm as a share of the start's.
	RelativeGradient *float64
	// Step bounds the distance that an iteration moves x.
	Step *float64
	// FChange bounds the change of f in an iteration.
	FChange *float64
	// Distance bounds the distance from Settings.Minimizer.
	Distance *float64
	// Iterations is the budget of iterations, DefaultIterations if nil.
	Iterations *int
	// Evaluations is the budget for FEvals + GEvals + HEvals. The start is evaluated whatever it says.
	// When the gradient is taken by differences it bounds every call of f, the judge's included.
	Evaluations *int
	// GradientMax is Gradient with the largest component in place of the 2-norm.
	GradientMax *float64
	// RelativeFChange bounds the change of f in an iteration, as a share of the larger |f| before and after it.
	RelativeFChange *float64
}

// Resolve checks the rules and fills in the defaults. Its error is an *option.Error.
func (s Stop) Resolve() (Stop, error) {
	for _, rule := range []struct {
		name  string
		bound *float64
	}{
		{"gradient", s.Gradient}, {"gradient_max", s.GradientMax}, {"relative_gradient", s.RelativeGradient},
		{"step", s.Step}, {"f_change", s.FChange}, {"relative_f_change", s.RelativeFChange}, {"distance", s.Distance},
	} {
		if rule.bound != nil && (!scalar.Finite(*rule.bound) || *rule.bound < 0) {
			return s, option.Refuse(rule.name, *rule.bound, "a finite number from 0 up")
		}
	}
	if s.Iterations != nil && *s.Iterations < 0 {
		return s, option.Refuse("iterations", *s.Iterations, "a whole number from 0 up")
	}
	if s.Evaluations != nil && *s.Evaluations < 0 {
		return s, option.Refuse("evaluations", *s.Evaluations, "a whole number from 0 up")
	}
	if s.Gradient == nil && s.GradientMax == nil && s.RelativeGradient == nil && !s.watchesMoves() {
		s.Gradient = new(DefaultGradient)
	}
	if s.Iterations == nil {
		s.Iterations = new(DefaultIterations)
	}
	return s, nil
}

// watchesMoves reports whether a rule compares successive iterates.
func (s *Stop) watchesMoves() bool {
	return s.Step != nil || s.FChange != nil || s.RelativeFChange != nil
}

func (s Settings) resolve(n int) (Settings, error) {
	var err error
	switch s.Stop, err = s.Stop.Resolve(); {
	case err != nil:
		return s, err
	case s.Stop.Distance != nil && s.Minimizer == nil:
		return s, errors.New("the stop rule distance needs a known minimiser")
	case s.Minimizer != nil && len(s.Minimizer) != n:
		return s, fmt.Errorf("the minimiser has %d coordinates and the problem %d variables", len(s.Minimizer), n)
	case !(s.Noise.Relative >= 0 && s.Noise.Absolute >= 0 && scalar.Finite(s.Noise.Relative+s.Noise.Absolute)):
		return s, fmt.Errorf("the noise is %v relative and %v absolute: want finite numbers from 0 up", s.Noise.Relative, s.Noise.Absolute)
	case s.MemoryLimit < 0:
		return s, fmt.Errorf("the memory limit is %d bytes: want 0 or more", s.MemoryLimit)
	case s.MemoryLimit == 0:
		s.MemoryLimit = DefaultMemoryLimit
	}
	return s, nil
}
