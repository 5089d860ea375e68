package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	whenDamped := &option.Condition{Name: "damped", Value: true}
	lineSearch := lineSearchOption("hager-zhang", nil)
	lineSearch.Only = whenDamped
	register(Method{
		Name: "newton", Family: familyNewton,
		Summary: "Newton's method on the sparse Hessian G, damped by a line search or pure.",
		Formula: "solve Gd = -g\n" +
			"pure    x₊ = x + d, whatever G and f do\n" +
			"damped  x₊ = x + td, trying t = 1 first; where G is not positive definite, either d = -g, or G + σI stands in for G,\n" +
			"        with σ = max(‖g‖ / max(1, ‖x‖), -2 min Gᵢᵢ) quadrupled until that is positive definite",
		Cost: "One Hessian and its factorisation. That takes O(n) time and memory if G can be ordered into a narrow band " +
			"with a few dense rows, O(n^1.5) time on a plane grid, and n³/3 operations and 12n² bytes if G is dense. " +
			"Without second derivatives, G costs n gradients.",
		Advice: "Choose it when G is sparse or n is small, and above all when the problem is badly conditioned: near a " +
			"regular minimum it converges quadratically. The textbook forms are `indefinite: gradient` and `damped: " +
			"false`. The latter also converges to saddles and maxima, and ends in `breakdown` if G is singular. " +
			"`factorizations` counts the factorisations tried, `indefinite_hessians` the iterations in which G was not " +
			"positive definite, and `resets` the failed searches that were repeated along -g.",
		Options: []option.Spec{
			{Name: "damped", Doc: "search along d; false takes the whole step", Type: option.Switch(), Default: true},
			{
				Name: "indefinite", Doc: "what replaces a Hessian that is not positive definite: G + σI, or the identity",
				Type: option.Choice("shift", "gradient"), Default: "shift", Only: whenDamped,
			},
			lineSearch,
		},
		Counters: []string{"factorizations", "indefinite_hessians", "resets"},
		build: func(r *run, options Options) (stepper, error) {
			system, err := newNewtonSystem(r)
			if err != nil {
				return nil, err
			}
			indefinite := r.counter("indefinite_hessians")
			if !options.Bool("damped") {
				return newPureNewton(r, system, indefinite)
			}
			return newDescent(r, &dampedNewton{
				system: system, shifts: options.Word("indefinite") == "shift", indefinite: indefinite,
			})
		},
	})
}

// pureNewton tries Cholesky's method first, which is several times as fast as elimination with pivoting.
type pureNewton struct {
	system     *newtonSystem
	pivoted    indefiniteSolver
	indefinite *float64
}

func newPureNewton(r *run, system *newtonSystem, indefinite *float64) (stepper, error) {
	pivoted, err := system.newIndefiniteSolver(r)
	if err != nil {
		return nil, err
	}
	return &pureNewton{system, pivoted, indefinite}, nil
}

func (m *pureNewton) step(r *run) error {
	if !m.system.moveTo(r.at.x, r.at.g) {
		return errHessianNotFinite
	}
	d := r.trial.x
	if !m.system.solve(d, 0) {
		*m.indefinite++
		*m.system.factorizations++
		vec.Neg(d, r.at.g)
		if err := m.pivoted(d); err != nil {
			return err
		}
	}
	vec.Add(r.trial.x, r.at.x, d)
	r.eval.Gradient(r.trial.g, r.trial.x)
	return r.accept(knownGradient, 1)
}

// dampedNewton adds a multiple of the identity until Cholesky's method succeeds (Nocedal and Wright, Numerical
// Optimization, 2006, algorithm 3.3).
type dampedNewton struct {
	system     *newtonSystem
	shifts     bool
	indefinite *float64

	// steepest says that the direction is −g, and retry that the next must be.
	steepest, retry bool
}

func (m *dampedNewton) direction(r *run, d []float64) {
	m.steepest = m.retry || !m.newtonDirection(r, d)
	m.retry = false
	if m.steepest {
		vec.Neg(d, r.at.g)
	}
}

func (m *dampedNewton) newtonDirection(r *run, d []float64) bool {
	if !m.system.moveTo(r.at.x, r.at.g) {
		return false
	}
	diagonal := m.system.leastDiagonal()
	if diagonal > 0 && m.system.solve(d, 0) {
		return true
	}
	*m.indefinite++
	if !m.shifts {
		return false
	}
	for shift := max(blindShift(r.at), -2*diagonal); scalar.Finite(shift); shift *= 4 {
		if m.system.solve(d, shift) {
			return true
		}
	}
	return false
}

func (*dampedNewton) guess(*run, []float64, float64) float64 { return 1 }

func (*dampedNewton) update(*run, []float64) {}

func (m *dampedNewton) reset(*run) bool {
	m.retry = !m.steepest
	return m.retry
}
