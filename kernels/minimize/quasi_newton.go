package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

// denseMethod is what tells one dense quasi-Newton method from another.
type denseMethod struct {
	rule func(options Options) secant.Rule
	// admit, when set, returns a test that a move must pass before the rule sees it.
	admit func(options Options) func(r *run, move *secant.Move) bool
	// scalingReplacesUpdate marks a rule that is singular on a matrix just scaled to the same move.
	scalingReplacesUpdate bool
}

// register completes m, a method of this family, and adds it to the registry.
func (dense denseMethod) register(m Method) {
	m.Family, m.Counters = familyQuasiNewton, []string{"skipped_updates", "resets"}
	m.Options, m.check = append(m.Options, initialOptions...), checkInitial
	m.numbers = func(n float64, options Options) float64 {
		return dense.rule(options).Numbers(n, options.Word("form") == "direct")
	}
	m.build = func(r *run, options Options) (stepper, error) {
		initial, err := newInitial(r, options)
		if err != nil {
			return nil, err
		}
		q := &quasiNewton{
			initial: initial,
			matrix:  dense.rule(options).New(r.arena, r.n, options.Word("form") == "direct"),
			scaling: options.Word("scaling"), safeguard: options.Word("safeguard"),
			period: restartPeriod(options, r.n), resets: r.counter("resets"),
			scalingReplacesUpdate: dense.scalingReplacesUpdate,
			move:                  secant.Move{S: r.vectors(1)[0], Y: r.vectors(1)[0]},
		}
		if initial != nil {
			q.matrix.Load(initial)
		}
		if dense.admit != nil {
			q.admit = dense.admit(options)
		}
		return newDescent(r, q)
	}
	register(m)
}

var (
	formOption = option.Spec{
		Name: "form", Doc: "`inverse` keeps H; `direct` keeps a factorisation of B",
		Type: option.Choice("inverse", "direct"), Default: "inverse",
	}
	matrixRestartOption = restartOption("none", "reset the matrix after this many iterations")
)

// definiteOptions returns the options of a method of the Broyden class, after its own.
func definiteOptions(search option.Spec, own ...option.Spec) []option.Spec {
	return append(own, formOption, option.Spec{
		Name: "scaling", Type: option.Choice("none", "first", "every"), Default: "every",
		Doc: "`none` starts from H = I; `first` multiplies that by y·s / y·y before the first update, unless B₀ is given; " +
			"`every` also multiplies H by s·Bs / y·s before each later update, where that exceeds 1",
	}, option.Spec{
		Name: "skip_threshold", Doc: "skip the update when y·s is at most this", Type: option.AtLeast(0), Default: 0,
	}, option.Spec{
		Name: "safeguard", Type: option.Choice("reset", "none"), Default: "reset",
		Doc: "`reset` tries again from the identity when a direction does not descend or its search fails; `none` does not",
	}, matrixRestartOption, search)
}

// indefiniteOptions returns the options of a method whose directions may climb, after its own.
func indefiniteOptions(safeguard string, search option.Spec, own ...option.Spec) []option.Spec {
	return append(own, option.Spec{
		Name: "scaling", Type: option.Choice("none", "first"), Default: "first",
		Doc: "`none` starts from H = I; `first` multiplies that by y·s / y·y before the first update, unless B₀ is given",
	}, option.Spec{
		Name: "safeguard", Type: option.Choice("reset", "reverse", "none"), Default: safeguard,
		Doc: "`reset` tries again from the identity when a direction does not descend or its search fails; `reverse` first " +
			"tries the opposite of an ascent direction; `none` does neither, so `fixed` steps may raise f",
	}, matrixRestartOption, search)
}

// quasiNewton directs a descent by a dense matrix.
type quasiNewton struct {
	matrix                secant.Matrix
	initial               secant.Initial // nil for the identity
	admit                 func(r *run, move *secant.Move) bool
	scaling, safeguard    string
	period                int
	resets                *float64
	scalingReplacesUpdate bool

	// learnt says that the matrix is no longer the initial one.
	learnt bool
	move   secant.Move
}

func (q *quasiNewton) direction(r *run, d []float64) {
	q.matrix.Direction(d, r.at.g)
	if q.safeguard == "none" {
		return
	}
	// The search cannot be left to refuse the direction, since fixed steps take any.
	switch slope := vec.Dot(r.at.g, d); {
	case slope > 0 && q.safeguard == "reverse":
		vec.Neg(d, d)
	case !(slope < 0) && q.forget():
		*q.resets++
		if q.initial == nil {
			vec.Neg(d, r.at.g)
		} else {
			q.matrix.Direction(d, r.at.g)
		}
	}
}

func (q *quasiNewton) guess(r *run, d []float64, _ float64) float64 {
	if !q.learnt && q.initial == nil {
		return firstTrialStep(r, d)
	}
	return 1
}

func (q *quasiNewton) update(r *run, _ []float64) {
	if q.period > 0 && r.iterations%q.period == 0 {
		q.forget()
		*q.resets++
		return
	}
	move := &q.move
	move.Old, move.New = r.trial.g, r.at.g
	vec.Sub(move.S, r.at.x, r.trial.x)
	vec.Sub(move.Y, move.New, move.Old)
	move.SBS = -r.stepLength * vec.Dot(move.Old, move.S)
	if q.admit == nil || q.admit(r, move) {
		if q.rescale() && q.scalingReplacesUpdate || q.matrix.Update(move) {
			q.learnt = true
			return
		}
	}
	r.skippedUpdates++
}

// rescale sizes the matrix for the coming update. The first factor is Shanno and Phua's (1978). It suits the
// stiffest directions and leaves H too small in the rest, a fault that the updates mend only slowly, whereas they
// soon mend an H that is too large. So later factors only enlarge H (Al-Baali, 1998). On the catalogue
// they save a fifth of BFGS's evaluations and a third of DFP's.
func (q *quasiNewton) rescale() (scaled bool) {
	move := &q.move
	var factor float64
	switch {
	case q.initial != nil && !q.learnt: // a chosen matrix has the size that was meant
	case q.scaling != "none" && !q.learnt:
		factor = vec.Dot(move.Y, move.S) / vec.Dot(move.Y, move.Y)
	case q.scaling == "every":
		if factor = move.SBS / vec.Dot(move.Y, move.S); factor <= 1 {
			return false
		}
	}
	if !(factor > 0 && scalar.Finite(factor)) {
		return false
	}
	q.matrix.Scale(factor)
	move.SBS /= factor
	q.learnt = true
	return true
}

func (q *quasiNewton) reset(*run) bool { return q.safeguard != "none" && q.forget() }

// forget returns to the initial matrix, and reports whether that changed anything.
func (q *quasiNewton) forget() bool {
	if !q.learnt {
		return false
	}
	if q.initial == nil {
		q.matrix.Reset()
	} else {
		q.matrix.Load(q.initial)
	}
	q.learnt = false
	return true
}
