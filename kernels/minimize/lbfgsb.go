package minimize

import (
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/internal/lbfgsb"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

func init() {
	register(Method{
		Name: "lbfgsb", Family: familyGeneral, Handles: problem.Bounds,
		Summary: "Limited-memory BFGS with bounds (Byrd, Lu, Nocedal and Zhu, 1995; Morales and Nocedal, 2011).",
		Formula: "follow P(x - t g) to the first minimum of the L-BFGS model, and hold the variables that are at a bound there\n" +
			"minimise the model over the others, project the result, and search on P(x + t d) towards it",
		Cost: "About 8mn multiplications, and more while the set of variables at their bounds changes; 2mn numbers.",
		Advice: "The first choice for a large problem with bounds alone. Without bounds `lbfgs` makes the same steps for less. " +
			"Where the original cuts a search off at the first bound, this one bends along it. `resets` counts the times that it forgot its pairs.",
		Options:  []option.Spec{memoryOption(10), precisionOption, lineSearchOption("hager-zhang", nil)},
		Counters: []string{"skipped_updates", "resets"},
		build:    newLBFGSB,
		numbers: func(n float64, options Options) float64 {
			m := options.Number("memory")
			return fused.PairNumbers(m, n, isSingle(options)) + float64(n*(lbfgsb.WorkVectors+4)) + float64(14*m*m)
		},
	})
}

// boundedLBFGS directs a descent by the model of package lbfgsb.
type boundedLBFGS struct {
	model  *lbfgsb.Model
	resets *float64
}

func newLBFGSB(r *run, options Options) (stepper, error) {
	lower, upper := r.bounds()
	pairs := fused.NewPairs(r.arena, options.Int("memory"), r.n, isSingle(options))
	model := lbfgsb.New(kkt.Box{Lower: lower, Upper: upper}, pairs, r.vectors(lbfgsb.WorkVectors))
	return newDescent(r, &boundedLBFGS{model, r.counter("resets")})
}

func (l *boundedLBFGS) direction(r *run, d []float64) {
	for !l.model.Step(r.trial.x, d, r.at.x, r.at.g) {
		l.model.Clear()
		*l.resets++
	}
	r.unitStepPlaced = true
}

func (l *boundedLBFGS) guess(r *run, d []float64, _ float64) float64 {
	if l.model.Pairs() == 0 {
		return firstTrialStep(r, d)
	}
	return 1
}

func (l *boundedLBFGS) update(r *run, _ []float64) {
	var made bool
	r.trial.x, r.trial.g, made = l.model.Update(r.trial.x, r.trial.g, r.at.x, r.at.g)
	if !made {
		r.skippedUpdates++
	}
}

func (l *boundedLBFGS) reset(*run) bool {
	had := l.model.Pairs() > 0
	l.model.Clear()
	return had
}
