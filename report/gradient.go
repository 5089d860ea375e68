package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/output/column"
)

// ErrNoMilestones is the cause of Compare's error when the runs do not say what Options.Gradient would have cost.
var ErrNoMilestones = errors.New("the results cannot be judged at that gradient")

// atGradient returns the table that the runs would have made under the stop rule gradient: bound.
func (t *runTable) atGradient(bound float64) (*runTable, error) {
	if !(bound > 0) || math.IsInf(bound, 1) {
		return nil, fmt.Errorf("gradient %g: want a finite number above 0", bound)
	}
	cut, before := new(t.snapshot()), newJudge(t)
	cut.runs = slices.Clone(t.runs)
	for name, values := range t.figures {
		cut.figures[name] = slices.Clone(values)
	}
	cut.endings.values = append(slices.Clone(t.endings.values), ending{status: Converged})
	cut.conditions.values = slices.Clone(t.conditions.values)
	for k := range cut.conditions.values {
		conditions := &cut.conditions.values[k]
		if _, has := valueIn(conditions.Stop, "distance"); has {
			return nil, fmt.Errorf("%w: their stop rule also has a distance", ErrNoMilestones)
		}
		if own := boundIn(conditions.Stop, "gradient"); own > bound {
			return nil, fmt.Errorf("%w: they stopped at %g, and only a looser tolerance than that can be had without new runs", ErrNoMilestones, own)
		}
		conditions.Stop = withGradient(conditions.Stop, bound)
	}
	proportional := cut.proportionalFigures()
	for run := range t.runs {
		at, reached := t.runs[run].detail.reaches(bound)
		if reached {
			cut.endAt(run, at, proportional)
		} else if err := before.checkUnreached(run, bound); err != nil {
			return nil, err
		}
	}
	return cut, nil
}

// checkUnreached refuses a run that may have met the bound unrecorded, or would have gone on under it.
func (j *judge) checkUnreached(run int, bound float64) error {
	if !j.ran(run) {
		return nil
	}
	stop, solver := j.conditionsOf(run).Stop, j.solvers.values[j.runs[run].solver]
	if !j.runs[run].detail.hasMilestones() && (stop == "" || finite(j.gradient.at(run)) && finite(j.f.at(run)) && j.feasible(run)) {
		return fmt.Errorf("%w: the runs of %s have no history of the gradient. CSV and the first release's results lack it", ErrNoMilestones, solver)
	}
	if j.status(run) == Converged && math.IsNaN(boundIn(stop, "gradient")) {
		return fmt.Errorf("%w: on %s, %s met its rule %s before the gradient had fallen to %g",
			ErrNoMilestones, j.instance(j.runs[run].instance), solver, withoutBudgets(stop), bound)
	}
	return nil
}

func withGradient(stop string, bound float64) string {
	others := slices.DeleteFunc(strings.Fields(stop), func(item string) bool { return strings.HasPrefix(item, "gradient=") })
	return strings.Join(slices.Insert(others, 0, fmt.Sprintf("gradient=%g", bound)), " ")
}

// reaches returns where a run first met a bound on the gradient. For a power of ten that is a milestone. Any other bound
// may have been met between two, so the counts are interpolated, as if the run converged linearly there.
func (d detail) reaches(bound float64) (at Milestone, reached bool) {
	exact, first := isPowerOfTen(bound), true
	for next := range d.milestones() {
		if next.Stationarity > bound {
			at, first = next, false
			continue
		}
		if exact || first {
			return next, true
		}
		share := math.Log(at.Stationarity/bound) / math.Log(at.Stationarity/max(next.Stationarity, 1e-300))
		between := func(from, to int64) int64 { return from + int64(math.Ceil(share*float64(to-from))) }
		return Milestone{
			next.Stationarity, next.F, between(at.Iterations, next.Iterations),
			between(at.FEvals, next.FEvals), between(at.GEvals, next.GEvals), between(at.HEvals, next.HEvals),
		}, true
	}
	return at, false
}

func isPowerOfTen(x float64) bool { return x == math.Pow10(int(math.Round(math.Log10(x)))) }

// countedFigures are those that a milestone holds.
var countedFigures = [...]string{"iterations", "f_evals", "g_evals", "h_evals"}

// proportionalFigures returns the costs that are known only for a whole run, such as times.
func (t *runTable) proportionalFigures() (figures []series) {
	for name, values := range t.figures {
		c, _ := column.Named(name)
		if !slices.Contains(countedFigures[:], name) && c.Kind != column.Reference && !(Measure{Name: name}).isAccuracy() {
			figures = append(figures, values)
		}
	}
	return figures
}

// endAt makes a run converge at a milestone.
func (t *runTable) endAt(run int, at Milestone, proportional []series) {
	set := func(name string, value float64) (old float64) {
		values := t.figures[name]
		if old = values.at(run); !math.IsNaN(old) {
			values[run] = value
		}
		return old
	}
	t.runs[run].ending = int32(len(t.endings.values) - 1)
	iterations := set("iterations", float64(at.Iterations))
	evaluations := set("f_evals", float64(at.FEvals)) + set("g_evals", float64(at.GEvals)) + set("h_evals", float64(at.HEvals))
	spent := float64(at.FEvals + at.GEvals + at.HEvals)
	if spent == evaluations && iterations == float64(at.Iterations) && t.figures["f"].at(run) == at.F {
		return // that is where it ended
	}
	set("f", at.F)
	set("gradient_norm", at.Stationarity)
	if t.figures["constraint_norm"].at(run) > 0 {
		set("constraint_norm", at.Stationarity) // which bounds it
	}
	for _, values := range proportional {
		if run < len(values) && spent < evaluations {
			values[run] *= spent / evaluations
		}
	}
	if steps := t.figures["unit_steps"]; steps.at(run) > float64(at.Iterations) {
		steps[run] = float64(at.Iterations)
	}
}

// looserGradient says where costs under Options.Gradient are not those of new runs.
func (c *Comparison) looserGradient() (warnings []string) {
	if c.gradient == 0 {
		return nil
	}
	text := fmt.Sprintf("Each run is judged as if it had stopped at a gradient of %g.", c.gradient)
	if !isPowerOfTen(c.gradient) {
		text += " Costs are recorded at powers of ten, and are interpolated for this tolerance."
	}
	for _, term := range c.Measure.terms() {
		if term.Name != "evaluations" && !slices.Contains(countedFigures[:], term.Name) && !(Measure{Name: term.Name}).isAccuracy() {
			text += " Up to there, " + term.Name + " is estimated in proportion to the evaluations."
		}
	}
	return []string{text}
}

// GradientStandings holds the standings at one bound on the gradient.
type GradientStandings struct {
	Gradient  float64
	Standings []Standing
}

// StandingsByGradient returns the standings at each power of ten from 0.1 down that the runs can be judged at, to 1e-12 at
// most. The options are as for Compare, less their Gradient.
func (r *Results) StandingsByGradient(options Options) ([]GradientStandings, error) {
	const tightest = -12
	if !slices.ContainsFunc(r.runs, func(run storedRun) bool { return run.detail.hasMilestones() }) {
		return nil, nil
	}
	var all []GradientStandings
	for exponent := -1; exponent >= tightest; exponent-- {
		options.Gradient = math.Pow10(exponent)
		c, err := r.Compare(options)
		if errors.Is(err, ErrNoMilestones) {
			break
		} else if err != nil {
			return nil, err
		}
		all = append(all, GradientStandings{options.Gradient, c.Standings()})
	}
	return all, nil
}
