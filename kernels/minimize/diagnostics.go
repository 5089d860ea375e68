package minimize

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Diagnostics describes how a run converged and where it ended. A number that is undetermined is NaN.
type Diagnostics struct {
	// MinCosine is the least cosine between a move and steepest descent, and ZoutendijkSum the sum of ‖g‖² cos²
	// over all moves. Wolfe steps keep the sum finite, so a cosine that stays above 0 forces g to 0.
	MinCosine, ZoutendijkSum float64
	// Rate is the geometric mean of the last five ratios of successive errors, and Order the median of the ratios
	// of their logarithms. The error is the distance to the known minimiser if the run ended near it, else ‖g‖.
	Rate, Order float64
	// Verdict classifies the returned point by the extreme eigenvalues of the true Hessian: under bounds or
	// constraints, of the Lagrangian's on the tangent space.
	Verdict                      Verdict
	MinEigenvalue, MaxEigenvalue float64
}

type diagnoser struct {
	minCosine, sum       float64
	minimizer            []float64
	distances, gradients errorTail
}

func newDiagnoser(minimizer []float64) *diagnoser {
	const noise = 100 * 0x1p-52
	floor := noise * max(1, vec.Norm(minimizer))
	return &diagnoser{minCosine: math.NaN(), minimizer: minimizer, distances: errorTail{floor: floor}, gradients: errorTail{floor: noise}}
}

func (d *diagnoser) observe(x []float64, residual, previousGradient, cosine float64) {
	if !math.IsNaN(cosine) {
		if !(d.minCosine <= cosine) {
			d.minCosine = cosine
		}
		projected := previousGradient * cosine
		d.sum += float64(projected * projected)
	}
	d.gradients.add(residual)
	if d.minimizer != nil {
		d.distances.add(vec.Distance(x, d.minimizer))
	}
}

func (d *diagnoser) report(r *run, returned *point) *Diagnostics {
	nan := math.NaN()
	report := &Diagnostics{MinCosine: d.minCosine, ZoutendijkSum: d.sum, MinEigenvalue: nan, MaxEigenvalue: nan}
	if r.conditions != nil {
		report.ZoutendijkSum = nan
	}
	// A run that ends at another minimum keeps its distance from the known one, which would read as rate 1.
	const near = 0.1
	tail := &d.gradients
	if d.minimizer != nil && vec.Distance(returned.x, d.minimizer) <= near*max(1, vec.NormInf(d.minimizer)) {
		tail = &d.distances
	}
	report.Rate, report.Order = tail.estimate()
	if r.hasIterate {
		report.Verdict, report.MinEigenvalue, report.MaxEigenvalue = r.secondOrder()
	}
	return report
}

// errorTail keeps the last errors that stand above rounding.
type errorTail struct {
	floor  float64
	errors [6]float64
	count  int
}

func (t *errorTail) add(e float64) {
	if !scalar.Finite(e) || e < t.floor {
		return
	}
	if t.count == len(t.errors) {
		t.count = copy(t.errors[:], t.errors[1:])
	}
	t.errors[t.count] = e
	t.count++
}

func (t *errorTail) estimate() (rate, order float64) {
	const leastRatios = 3
	rate, order = math.NaN(), math.NaN()
	var logs, orders []float64
	for k := 1; k < t.count; k++ {
		logs = append(logs, scalar.Log(t.errors[k]/t.errors[k-1]))
	}
	if len(logs) < leastRatios {
		return rate, order
	}
	rate = scalar.Exp(vec.Sum(logs) / float64(len(logs)))
	for k := 1; k < len(logs); k++ {
		if logs[k] < 0 && logs[k-1] < 0 {
			orders = append(orders, logs[k]/logs[k-1])
		}
	}
	if slices.Sort(orders); len(orders) > 0 {
		order = (orders[(len(orders)-1)/2] + orders[len(orders)/2]) / 2
	}
	return rate, order
}
