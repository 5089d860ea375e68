package minimize

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/gaussnewton"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "least-squares", Family: familyGeneral, Handles: problem.Bounds, Needs: problem.Residuals,
		Summary: "Gauss-Newton steps in a scaled trust region, for a sum of squared residuals (Moré, 1978).",
		Formula: "minimise ‖r + J s‖ subject to ‖D s‖ <= Δ and the bounds, where D holds the greatest lengths of J's columns so far\n" +
			"take s if f falls; shrink Δ if it fell by less than 1/4 of the model's promise, and widen it if by more than 3/4",
		Cost: "One Jacobian and its QR factorisation, 2mn² operations for m residuals; for a large sparse one, a few sparse factorisations.",
		Advice: "It is the first choice for fitting data, whatever the units of the variables. It converges slowly when the " +
			"residuals stay large and curved; `newton` then does better. The residuals count as a value of f, and their " +
			"Jacobian as a gradient. `factorizations` counts the dampings tried, and `rejected_steps` the steps that " +
			"failed.",
		Options: []option.Spec{{
			Name: "factorization", Type: option.Choice("auto", "qr", "sparse"), Default: "auto",
			Doc: "`auto` is `sparse` for more than 64 variables and a Jacobian that is under a tenth full",
		}},
		Counters:       []string{"factorizations", "rejected_steps"},
		build:          newLeastSquares,
		numbers:        func(n float64, _ Options) float64 { return 11 * n },
		evaluatesStart: true,
	})
}

// linearisation is the residuals at a point, with their Jacobian.
type linearisation struct {
	r   []float64
	jac *linalg.Sparse
}

type leastSquares struct {
	model     *gaussnewton.Model
	at, trial linearisation
	radius    float64
	// s is the step under trial, and sum is work space for the residuals.
	s, sum                   []float64
	factorizations, rejected *float64
}

func newLeastSquares(r *run, options Options) (stepper, error) {
	rows := r.eval.NumResiduals()
	if rows == 0 {
		return nil, endWith(Skipped, "least-squares needs residuals, and this problem's are past the limits on a Jacobian")
	}
	jac := r.eval.NewResidualJacobian()
	lower, upper := r.bounds()
	choice := options.Word("factorization")
	model, err := gaussnewton.New(jac, kkt.Box{Lower: lower, Upper: upper}, choice == "sparse" || choice == "auto" && gaussnewton.IsLarge(jac),
		gaussnewton.Limits{Reserve: r.reserve, Bytes: r.settings.MemoryLimit, Growing: r.memory.add, Checkpoint: r.eval.checkDeadline})
	if err != nil {
		return nil, err
	}
	twin := *jac
	twin.Values = make([]float64, len(jac.Values))
	m := &leastSquares{
		model: model, at: linearisation{make([]float64, rows), jac}, trial: linearisation{make([]float64, rows), &twin},
		s: r.vectors(1)[0], sum: make([]float64, rows), factorizations: r.counter("factorizations"), rejected: r.counter("rejected_steps"),
	}
	m.at.value(r, r.at)
	r.at.known = knownValue
	if scalar.Finite(r.at.f) {
		m.at.gradient(r, r.at)
		r.at.known = knownBoth
	}
	return m, nil
}

func (l linearisation) value(r *run, p *point) {
	r.eval.Residuals(l.r, p.x)
	p.f = vec.Dot(l.r, l.r)
}

func (l linearisation) gradient(r *run, p *point) {
	r.eval.ResidualJacobian(l.jac, p.x)
	l.jac.TransposedProduct(p.g, l.r)
	vec.Scale(p.g, 2, p.g)
}

func (m *leastSquares) step(r *run) error {
	const poor, good, sufficient = 0.25, 0.75, 1e-4
	m.model.MoveTo(r.at.x, m.at.r, r.at.g, m.at.jac)
	if r.iterations == 0 {
		m.radius = m.firstRadius(r)
	}
	for {
		promised, bound := m.model.Step(r.trial.x, m.radius)
		*m.factorizations = float64(m.model.Factorizations)
		vec.Sub(m.s, r.trial.x, r.at.x)
		length := m.model.Length(m.s)
		switch {
		case !scalar.Finite(promised) || !scalar.Finite(length):
			return endWith(Breakdown, "the Jacobian could not be factored, within floating point or the memory limit")
		case length == 0:
			return errNoMove
		}
		ratio := -1.0
		if promised > 0 {
			ratio = m.fall(r, promised) / promised
		}
		switch {
		case ratio < poor:
			m.radius = min(m.radius, length) * parabolaShare(-vec.Dot(r.at.g, m.s), -float64(ratio*promised))
		case ratio >= good || !bound:
			m.radius = max(m.radius, 2*length)
		}
		if ratio > sufficient {
			m.at, m.trial = m.trial, m.at
			return r.accept(knownBoth, 1)
		}
		*m.rejected++
	}
}

// firstRadius lets the variables change by about their own size. Moré's hundredfold of that can carry a rate to where
// its exponential has vanished. From x = 0 it lets the residuals change by theirs.
func (m *leastSquares) firstRadius(r *run) float64 {
	return max(m.model.Length(r.at.x), 1e-2*math.Sqrt(r.at.f))
}

// fall returns how far f falls to r.trial, or −Inf outside the domain. When that is positive, r.trial has its gradient.
// A change that rounding hides is found from the slopes at both ends, as a stepJudge does.
func (m *leastSquares) fall(r *run, promised float64) float64 {
	const noise = 1e-11
	m.trial.value(r, r.trial)
	if !scalar.Finite(r.trial.f) {
		return math.Inf(-1)
	}
	vec.Add(m.sum, m.at.r, m.trial.r)
	fall := 0.0
	for i, sum := range m.sum {
		fall += float64(sum * (m.at.r[i] - m.trial.r[i]))
	}
	unresolved := max(math.Abs(fall), promised) <= noise*r.at.f
	if fall <= 0 && !unresolved {
		return fall
	}
	m.trial.gradient(r, r.trial)
	switch {
	case !scalar.Finite(vec.NormInf(r.trial.g)) || !scalar.Finite(vec.NormInf(m.trial.jac.Values)):
		return math.Inf(-1)
	case unresolved:
		return -(vec.Dot(r.at.g, m.s) + vec.Dot(r.trial.g, m.s)) / 2
	}
	return fall
}
