package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "lbfgs", Family: familyQuasiNewton,
		Summary: "Limited-memory BFGS (Liu and Nocedal, 1989).",
		Formula: "d = -H g, where H is γI updated by BFGS with the last m pairs (s, y) that have y·s > 0\n" +
			"γ = y·s / y·y of the newest pair; with a chosen B₀, B₀⁻¹ stands in for I and y·B₀⁻¹y for y·y",
		Cost: "About 4mn multiplications, in two passes over the s and one over the y; 2mn numbers.",
		Advice: "The first choice for a smooth problem of any size. With `scaling: none` and no pair dropped it is BFGS " +
			"from the identity. `resets` counts the times that it forgot its pairs.",
		Options: append([]option.Spec{
			memoryOption(10),
			precisionOption,
			{Name: "scaling", Doc: "`every` sets γ in each iteration; `none` keeps γ = 1", Type: option.Choice("every", "none"), Default: "every"},
			restartOption("none", "forget the pairs after this many iterations"),
			lineSearchOption("hager-zhang", nil),
		}, initialOptions...),
		Counters: []string{"skipped_updates", "resets"},
		build:    buildLBFGS,
		check:    checkInitial,
		numbers:  pairNumbers,
	})
}

func buildLBFGS(r *run, options Options) (_ stepper, err error) {
	l := newLBFGS(r, options)
	if l.initial, err = newInitial(r, options); err != nil {
		return nil, err
	}
	if l.initial != nil {
		l.solved = r.vectors(1)[0]
	}
	return newDescent(r, l)
}

func memoryOption(fallback int) option.Spec {
	return option.Spec{Name: "memory", Doc: "m, the number of pairs kept", Type: option.Whole(1, 1000), Default: fallback}
}

var precisionOption = option.Spec{
	Name: "precision", Type: option.Choice("double", "single"), Default: "double", OmitDefault: true,
	Doc: "the form in which the pairs are stored; the arithmetic is in double either way. `single` halves their memory " +
		"for about 1% more evaluations on average, though an ill-conditioned problem may need many more. It is the faster " +
		"once the pairs outgrow the caches: from about n = 10,000 with AVX-512, and 1,000,000 with AVX2",
}

func isSingle(options Options) bool { return options.Word("precision") == "single" }

func pairNumbers(n float64, options Options) float64 {
	m := options.Number("memory")
	return fused.PairNumbers(m, n, isSingle(options)) + float64(2*m*m)
}

// lbfgs is the two-loop recursion, with each loop's dependence on its earlier steps moved into a triangular system
// in the products s_i·y_j (after Byrd, Nocedal and Schnabel, Math. Programming 63, 1994). What is left of length n
// is three passes, which read 3m vectors where the recursion reads 4m, and are not held up by their own results:
//
//	Sg;   q = g - Yᵀα together with Yq;   d = -γq - Sᵀp.
//
// The new products s_i·y are differences of Sg. Their rounding is no more than y has from that of g, and H stays
// positive definite whatever they are, as long as each pair's own s·y is positive.
type lbfgs struct {
	pairs fused.Pairs
	sy    fused.Products
	// sg is Sg at the current point; the others are work space.
	sg, alpha, weights []float64

	gamma, lastSlope float64
	scaled           bool
	period           int
	restarts         *float64

	// initial is B₀, or nil for the identity, and solved is work space for it.
	initial secant.Initial
	solved  []float64
}

func newLBFGS(r *run, options Options) *lbfgs {
	m := options.Int("memory")
	return &lbfgs{
		pairs: fused.NewPairs(r.arena, m, r.n, isSingle(options)), sy: fused.NewProducts(r.arena, m),
		sg: r.arena.Vector(m), alpha: r.arena.Vector(m), weights: r.arena.Vector(m),
		gamma: 1, scaled: options.Word("scaling") != "none",
		period: restartPeriod(options, r.n), restarts: r.counter("resets"),
	}
}

// direction keeps α and p negated, as the weights of the rows.
func (l *lbfgs) direction(r *run, d []float64) {
	k := l.pairs.Len()
	if k == 0 {
		vec.Neg(d, r.at.g)
		if l.initial != nil {
			l.initial.Solve(d)
		}
		l.lastSlope = vec.Dot(r.at.g, d)
		return
	}
	alpha, p := l.alpha[:k], l.weights[:k]
	fall := l.sy.FirstLoop(alpha, l.sg[:k])
	qq := l.pairs.Y.CombineDots(d, p, r.at.g, alpha)
	if l.initial != nil {
		qq = l.solve(d)
		copy(d, l.solved)
		l.pairs.Y.Dots(p, d)
	}
	l.sy.SecondLoop(p, alpha, l.gamma)
	l.pairs.S.CombineStep(r.trial.x, r.at.x, d, -l.gamma, p)
	r.unitStepPlaced = true
	l.lastSlope = -(fall + float64(l.gamma*qq))
}

// solve sets l.solved = B₀⁻¹v, and returns its product with v.
func (l *lbfgs) solve(v []float64) float64 {
	copy(l.solved, v)
	l.initial.Solve(l.solved)
	return vec.Dot(v, l.solved)
}

// slope is -g·Hg = -(γ q·q + Σ α_j² s_j·y_j), which costs no pass.
func (l *lbfgs) slope() float64 { return l.lastSlope }

func (l *lbfgs) guess(r *run, d []float64, _ float64) float64 {
	if l.pairs.Len() == 0 && l.initial == nil {
		return firstTrialStep(r, d)
	}
	return 1
}

func (l *lbfgs) update(r *run, _ []float64) {
	if l.period > 0 && r.iterations%l.period == 0 {
		l.reset(r)
		*l.restarts++
		return
	}
	kept := min(l.pairs.Len(), l.pairs.Memory()-1)
	sg, before := l.weights[:kept], l.sg[l.pairs.Len()-kept:]
	sy, yy, newest := l.pairs.Propose(sg, r.trial.x, r.trial.g, r.at.x, r.at.g)
	if !(sy > 0 && scalar.Finite(sy) && scalar.Finite(1/sy)) {
		r.skippedUpdates++
		l.pairs.S.Dots(l.sg[:l.pairs.Len()], r.at.g)
		return
	}
	if kept < l.pairs.Len() {
		l.sy.DropOldest()
	}
	r.trial.x, r.trial.g = l.pairs.Keep(r.trial.x, r.trial.g)
	if l.scaled {
		if l.initial != nil {
			yy = l.solve(l.pairs.Y.Row(kept, r.trial.g))
		}
		l.gamma = sy / yy
	}
	l.sy.Add(sy, sg, before)
	l.weights[kept] = newest
	l.sg, l.weights = l.weights, l.sg
}

func (l *lbfgs) reset(*run) bool {
	had := l.pairs.Len() > 0
	l.pairs.Clear()
	return had
}
