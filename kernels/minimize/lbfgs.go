package minimize

import (
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(Method{
		Name: "lbfgs", Family: familyQuasiNewton,
		Summary: "Limited-memory BFGS (Liu and Nocedal, 1989).",
		Formula: "d = -H g, where H is γI updated by BFGS with the last m pairs (s, y) that have y·s > 0\n" +
			"γ = y·s / y·y of the newest pair",
		Cost: "About 6mn multiplications in two passes over the pairs; 2mn numbers.",
		Advice: "The first choice for a smooth problem of any size. With `scaling: none` and no pair dropped it is BFGS " +
			"from the identity. `resets` counts the times that it forgot its pairs.",
		Options: []option.Spec{
			memoryOption(10),
			{Name: "scaling", Doc: "`every` sets γ in each iteration; `none` keeps γ = 1", Type: option.Choice("every", "none"), Default: "every"},
			restartOption("none", "forget the pairs after this many iterations"),
			lineSearchOption("hager-zhang", nil),
		},
		Counters: []string{"skipped_updates", "resets"},
		build:    func(r *run, options Options) (stepper, error) { return newDescent(r, options, newLBFGS(r, options)) },
		numbers:  pairNumbers,
	})
}

func memoryOption(fallback int) option.Spec {
	return option.Spec{Name: "memory", Doc: "m, the number of pairs kept", Type: option.Whole(1, 1000), Default: fallback}
}

func pairNumbers(n float64, options Options) float64 {
	m := options.Number("memory")
	return 2 * m * (n + m)
}

// lbfgs runs the two-loop recursion on the pairs' inner products instead of on vectors of length n (Chen, Wang and
// Zhou, "Large-scale L-BFGS using MapReduce", 2014). That leaves two passes over the pairs, each of independent
// operations: one for the new products, one to combine the direction.
type lbfgs struct {
	memory, pairs int
	scaled        bool
	period        int
	restarts      *float64

	// rows holds the gradient, then s and y of each pair from the oldest, then spare vectors.
	rows [][]float64
	// sy[j][i] = s_i·y_j and yy[j][i] = y_i·y_j, for i ≤ j.
	sy, yy [][]float64
	// The products of each s and y with the gradient and with the newest y, and the weights of rows in d.
	withG, withY, weights []float64
}

func newLBFGS(r *run, options Options) *lbfgs {
	m := options.Int("memory")
	return &lbfgs{
		memory: m, scaled: options.Word("scaling") != "none",
		period: restartPeriod(options, r.n), restarts: r.counter("resets"),
		rows: append([][]float64{nil}, newRows(2*m, r.n)...),
		sy:   newRows(m, m), yy: newRows(m, m),
		withG: make([]float64, 2*m), withY: make([]float64, 2*m), weights: make([]float64, 2*m+1),
	}
}

func newRows(count, length int) [][]float64 {
	all := make([]float64, count*length)
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = all[i*length : (i+1)*length : (i+1)*length]
	}
	return rows
}

func (l *lbfgs) direction(r *run, d []float64) {
	k := l.pairs
	gamma := 1.0
	if k > 0 && l.scaled {
		gamma = l.sy[k-1][k-1] / l.yy[k-1][k-1]
	}
	// The first loop: alpha_j = s_j·q / s_j·y_j, for q = g - Σ alpha_i y_i over the newer pairs.
	alpha, sq, yq := l.withY[:k], l.withY[k:2*k], l.withY[k:2*k]
	for i := range sq {
		sq[i] = l.withG[2*i]
	}
	for j := k - 1; j >= 0; j-- {
		alpha[j] = sq[j] / l.sy[j][j]
		for i, product := range l.sy[j][:j] {
			sq[i] -= float64(alpha[j] * product)
		}
	}
	for j := range yq {
		sum := l.withG[2*j+1] - float64(alpha[j]*l.yy[j][j])
		for i, product := range l.yy[j][:j] {
			sum -= float64(alpha[i] * product)
			yq[i] -= float64(alpha[j] * product)
		}
		yq[j] = sum
	}
	// The second loop, which finds the weight of each s in -γq + Σ weight_i s_i.
	weights := l.weights[1:]
	for j := range k {
		sum := float64(gamma * yq[j])
		for i, product := range l.sy[j][:j] {
			sum -= float64(weights[2*i] * product)
		}
		weights[2*j], weights[2*j+1] = sum/l.sy[j][j]-alpha[j], gamma*alpha[j]
	}
	l.rows[0], l.weights[0] = r.at.g, -gamma
	vec.Combine(d, l.weights[:2*k+1], l.rows[:2*k+1])
}

func (l *lbfgs) guess(r *run, d []float64, _ float64) float64 {
	if l.pairs == 0 {
		return blindStep(r, d)
	}
	return 1
}

func (l *lbfgs) update(r *run, _ []float64) {
	if l.period > 0 && (r.iterations+1)%l.period == 0 {
		l.pairs = 0
		*l.restarts++
		return
	}
	s, y := r.trial.x, r.trial.g
	vec.Sub(s, r.at.x, s)
	vec.Sub(y, r.at.g, y)
	curvature := vec.Dot(s, y)
	keep := curvature > 0 && finite(curvature)
	if keep {
		if l.pairs == l.memory {
			l.dropOldest()
		}
		// The pair takes over the previous point's vectors, which saves two copies.
		slot := l.rows[1+2*l.pairs:]
		r.trial.x, r.trial.g, slot[0], slot[1] = slot[0], slot[1], s, y
		l.pairs++
	} else {
		r.skippedUpdates++
	}
	k := l.pairs
	vec.Dots2(l.withG[:2*k], l.withY[:2*k], l.rows[1:1+2*k], r.at.g, y)
	if keep {
		for i := range k {
			l.sy[k-1][i], l.yy[k-1][i] = l.withY[2*i], l.withY[2*i+1]
		}
	}
}

func (l *lbfgs) dropOldest() {
	l.pairs--
	pairs := l.rows[1:]
	s, y := pairs[0], pairs[1]
	copy(pairs, pairs[2:])
	pairs[2*l.pairs], pairs[2*l.pairs+1] = s, y
	for j := range l.pairs {
		copy(l.sy[j], l.sy[j+1][1:j+2])
		copy(l.yy[j], l.yy[j+1][1:j+2])
	}
}

func (l *lbfgs) reset(*run) bool {
	had := l.pairs > 0
	l.pairs = 0
	return had
}
