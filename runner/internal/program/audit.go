package program

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/optsweep/optsweep/internal/stoprule"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// The stop rule trusts a program's derivatives, so a wrong one can make any point pass for a minimum. The audit
// compares them with differences of the program's own values, at the point that a run returned.

// auditSteps are the steps of the differences, relative to each variable's size. The first is the longest.
var auditSteps = [...]float64{1e-5, -1e-5, 1e-6, -1e-6}

// auditTolerance is the relative error in a derivative that passes.
const auditTolerance = 0.1

// Audit adds to the outcome what is wrong with the derivatives that the program offers. Where they are right it takes
// one derivative and five values of each function, all within the bounds. It ends silently if the program fails.
func (r *Remote) Audit(outcome *minimize.Result, model *problem.Model, start []float64) {
	defer func() {
		failure := recover()
		if _, ofProgram := failure.(EvaluationError); failure != nil && !ofProgram {
			panic(failure)
		}
	}()
	r.checkpoint = nil
	objective := r.objective()
	value := func(dst, x []float64) { dst[0] = objective.Value(x) }
	for _, a := range []audit{
		{name: "f", rows: 1, values: value, jacobian: r.derivative(offersGradient, kindGradient)},
		{name: "residual", rows: r.residuals, values: r.function(kindResiduals), jacobian: r.derivative(offersResidualJacobian, kindResidualJacobian)},
		{name: "constraint", rows: r.constraints, values: r.function(kindConstraints), jacobian: r.derivative(offersJacobian, kindJacobian)},
	} {
		if a.jacobian == nil || a.rows == 0 {
			continue
		}
		a.place(outcome.X, start, model)
		wrong := a.findMistake()
		if wrong == nil {
			continue
		}
		if a.name != "f" {
			a.name += fmt.Sprint(" ", wrong.row+1)
		}
		outcome.Message += fmt.Sprintf("; %s: that of %s by variable %d of %d is given as %.3g at this point, but the values give %.3g",
			stoprule.WrongDerivative, a.name, wrong.column+1, r.n, wrong.given, wrong.estimated)
		if r.constraints == 0 && (outcome.Status == minimize.Converged || outcome.AtFloor) {
			fall := fallAlong(objective, model, outcome.X, wrong.column, auditSteps[0]*math.Abs(a.direction[wrong.column]))
			outcome.FurtherDecrease = max(outcome.FurtherDecrease, fall)
		}
		outcome.AtFloor = false
		return
	}
}

// audit compares one function with its Jacobian, which is given row by row.
type audit struct {
	name             string
	rows             int
	values, jacobian func(dst, x []float64)
	// Every step from centre along any part of direction stays within the bounds.
	centre, direction []float64
	atCentre, given   []float64
}

// mistake is an entry of a Jacobian, counted from 0, that the values contradict.
type mistake struct {
	row, column      int
	given, estimated float64
}

// place evaluates at x, moved off its bounds. The direction is irregular, so that two mistakes do not cancel.
func (a *audit) place(x, start []float64, model *problem.Model) {
	a.centre, a.direction = slices.Clone(x), make([]float64, len(x))
	random := rand.NewPCG(1, 1)
	for j := range x {
		size := max(math.Abs(x[j]), math.Abs(start[j]))
		if start[j] == 0 {
			size = max(size, 1)
		}
		lower, upper := boundsOf(model, j)
		if room := float64(2 * auditSteps[0] * size); lower+room <= upper-room {
			a.centre[j] = min(max(x[j], lower+room), upper-room)
			a.direction[j] = size * (0.5 + float64(random.Uint64()>>11)/(1<<54))
		}
	}
	a.atCentre, a.given = make([]float64, a.rows), make([]float64, a.rows*len(x))
	a.values(a.atCentre, a.centre)
	a.jacobian(a.given, a.centre)
}

// findMistake tries all the variables at once, and halves them for as long as the disagreement lasts.
func (a *audit) findMistake() *mistake {
	from, to := 0, len(a.centre)
	wrong := a.compare(from, to)
	for wrong != nil && to-from > 1 {
		middle := (from + to) / 2
		if wrong = a.compare(from, middle); wrong != nil {
			to = middle
		} else {
			from, wrong = middle, a.compare(middle, to)
		}
	}
	if wrong == nil {
		return nil
	}
	wrong.column = from
	wrong.given /= a.direction[from]
	wrong.estimated /= a.direction[from]
	if a.holdsCloser(wrong) {
		return nil
	}
	return wrong
}

// holdsCloser reports whether shorter steps bear out the given derivative on both sides. A variable's size says little
// of its scale if it is a date, or starts at 0, and the usual steps may then cross all that there is to see.
func (a *audit) holdsCloser(suspect *mistake) bool {
	j := suspect.column
	x, moved := slices.Clone(a.centre), make([]float64, a.rows)
	agrees := func(step float64) bool {
		x[j] = a.centre[j] + float64(step*a.direction[j])
		a.values(moved, x)
		slope := (moved[suspect.row] - a.atCentre[suspect.row]) / (x[j] - a.centre[j])
		return math.Abs(slope-suspect.given) < auditTolerance*math.Abs(suspect.given)
	}
	for exponent := -7; exponent >= -15; exponent-- {
		if step := math.Pow10(exponent); agrees(step) && agrees(-step) {
			return true
		}
	}
	return false
}

// compare returns a row whose slope along direction[from:to] lies far outside its one-sided differences. Curvature,
// corners and noise all spread those apart, so none of them is taken for a mistake. Nor is an error below a tenth.
func (a *audit) compare(from, to int) *mistake {
	const margin, epsilon = 3, 0x1p-52
	n := len(a.centre)
	var moved [len(auditSteps)][]float64
	for k, step := range auditSteps {
		x := slices.Clone(a.centre)
		for j := from; j < to; j++ {
			x[j] += float64(step * a.direction[j])
		}
		moved[k] = make([]float64, a.rows)
		a.values(moved[k], x)
	}
	for i, value := range a.atCentre {
		given := 0.0
		for j := from; j < to; j++ {
			given += float64(a.given[i*n+j] * a.direction[j])
		}
		var slopes []float64
		for k, step := range auditSteps {
			slopes = append(slopes, (moved[k][i]-value)/step)
		}
		if slices.Contains(slopes, 0) { // the values have too few digits to tell
			continue
		}
		least, most := slices.Min(slopes), slices.Max(slopes)
		rounding := epsilon * math.Abs(value/auditSteps[len(auditSteps)-1])
		doubt := float64(margin*(most-least+rounding)) + float64(auditTolerance*math.Abs(given))
		if given < least-doubt || given > most+doubt {
			return &mistake{row: i, given: given, estimated: (slopes[0] + slopes[1]) / 2}
		}
	}
	return nil
}

// fallAlong returns the greatest fall in f on either side of x[j], from doubling a step for as long as f falls.
func fallAlong(f problem.Problem, model *problem.Model, x []float64, j int, first float64) float64 {
	const doublings = 20
	lower, upper := boundsOf(model, j)
	atX, trial := f.Value(x), slices.Clone(x)
	least := atX
	for _, step := range []float64{first, -first} {
		for range doublings {
			trial[j] = min(max(x[j]+step, lower), upper)
			next := f.Value(trial)
			if !(next < least) || math.IsInf(next, 0) {
				break
			}
			least, step = next, 2*step
		}
	}
	return atX - least
}

func boundsOf(model *problem.Model, j int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if model.Lower != nil {
		lower = model.Lower[j]
	}
	if model.Upper != nil {
		upper = model.Upper[j]
	}
	return lower, upper
}
