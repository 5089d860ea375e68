package plan

import (
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/output/conditions"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// The limits on how often one task is run.
const (
	MaxTimings = 1000
	MaxRepeats = 10_000
)

// settings is what the tasks of one size share, beside their problem, start and solver.
type settings struct {
	stop *optsweepv1.Stop // resolved
	hash canon.Sum
}

func (p *Plan) addSettings() *Fault {
	if name := p.sweep.GetName(); name != "" {
		if f := checkLabel(name); f != nil {
			return f.in("name")
		}
	}
	var err error
	if p.stop, err = task.ResolveStop(p.sweep.GetStop()); err != nil {
		return blame(err).in("stop")
	}
	for i, extra := range p.sweep.GetRecord() {
		if !slices.Contains(task.Extras, extra) {
			return faultf("cannot record %q (there are %s)%s", extra, strings.Join(task.Extras, ", "), naming.Hint(extra, task.Extras)).in("record", i)
		}
	}
	p.record = slices.Compact(slices.Sorted(slices.Values(p.sweep.GetRecord())))
	if k := p.sweep.GetTimings(); k < 0 || k > MaxTimings {
		return faultf("timings = %d: want a whole number from 1 to %s", k, display.Count(MaxTimings)).in("timings")
	}
	if k := p.sweep.GetRepeats(); k < 0 || k > MaxRepeats {
		return faultf("repeats = %d: want a whole number from 1 to %s", k, display.Count(MaxRepeats)).in("repeats")
	}
	p.repeats = max(int(p.sweep.GetRepeats()), 1)
	stated := proto.CloneOf(p.stop)
	stated.IterationsFormula, stated.EvaluationsFormula = p.sweep.GetStop().GetIterationsFormula(), p.sweep.GetStop().GetEvaluationsFormula()
	p.stopText, p.noiseText = conditions.Stop(stated), conditions.Noise(p.sweep.GetNoise())
	return p.addNoise()
}

func (p *Plan) addNoise() *Fault {
	noise := p.sweep.GetNoise()
	for i, level := range []float64{noise.GetRelative(), noise.GetAbsolute()} {
		if !(level >= 0) || math.IsInf(level, 0) {
			return blame(option.Refuse([]string{"relative", "absolute"}[i], level, "a finite number from 0 up")).in("noise")
		}
		if level > 0 {
			p.noise = noise
		}
	}
	return nil
}

// settingsAt works out the budgets that are formulas in n. A task is the same as with their values written out.
func (p *Plan) settingsAt(n int) (*settings, *Fault) {
	given := p.sweep.GetStop()
	if given.GetIterationsFormula() == "" && given.GetEvaluationsFormula() == "" {
		n = 0 // all sizes share one
	}
	if s := p.settings[n]; s != nil {
		return s, nil
	}
	stop := proto.CloneOf(p.stop)
	var f *Fault
	if text := given.GetIterationsFormula(); text != "" {
		if stop.Iterations, f = budgetAt(n, "iterations", text, given.Iterations); f != nil {
			return nil, f
		}
	}
	if text := given.GetEvaluationsFormula(); text != "" {
		if stop.Evaluations, f = budgetAt(n, "evaluations", text, given.Evaluations); f != nil {
			return nil, f
		}
	}
	p.settings[n] = &settings{stop, p.settingsHash(stop, minimize.NumericalVersion)}
	return p.settings[n], nil
}

// budgetAt rounds the formula's value down.
func budgetAt(n int, key, text string, count *int64) (*int64, *Fault) {
	const most = 1e15
	value, err := formula.Scalar(text, n, nil)
	switch {
	case count != nil:
		return nil, faultf("give %s as a count or as a formula, not both", key).in("stop", key)
	case err != nil:
		return nil, faultf("%s: %w", key, err).in("stop", key)
	case !(value >= 0):
		return nil, faultf("%s = %s comes to %v at n = %d: want a number from 0 up", key, text, value, n).in("stop", key)
	}
	return new(int64(min(value, most))), nil
}
