package plan

import (
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// ID names a task or a problem by its content. Stores keep results under task ids, so a change to this file makes
// every stored result unreachable.
type ID = canon.Sum

func (p *Plan) taskID(c cell) ID {
	h := canon.New("task").Hash(c.block.settings.hash).Hash(c.entry.id).Int(c.block.n).
		Hash(c.start.hash).Int(c.replicate).Hash(c.solver.hash)
	if c.repeat > 1 { // the first repeat is the task of a sweep with none
		h.Text("repeat").Int(int(c.repeat))
	}
	return h.Sum()
}

// problemID leaves out the optimum, which judges a result but cannot change it. The minimiser can, through the stop
// rule distance and the diagnostics.
func problemID(d *problem.Definition, version string) ID {
	h := canon.New("problem").Hash(d.Fingerprint()).Hash(d.Start.Fingerprint()).Hash(d.Minimizer.Fingerprint())
	if d.New != nil {
		h.Text(version)
	}
	if name, ok := d.Source.(program.Named); ok { // its timeout can only make an error, which is never reused
		h.Text(string(name)).Text(version)
	}
	for _, v := range d.Variables {
		h.Hash(v.Start.Fingerprint())
	}
	return h.Sum()
}

func startHash(s problem.Start) canon.Sum {
	h := canon.New("start").Hash(s.Point.Fingerprint()).Optional(s.Scale).Float(s.Perturb)
	if box := s.Uniform; box != nil {
		h.Text("uniform").Hash(box.Lower.Fingerprint()).Hash(box.Upper.Fingerprint()).Int(box.Count)
	}
	return h.Sum()
}

func solverHash(resolved *optsweepv1.Solver) canon.Sum {
	h := canon.New("solver").Text(resolved.GetMethod()).Value(resolved.GetOptions().AsMap())
	if task.IsOwn(resolved) { // its timeout can only make an error, which is never reused
		h.Text(resolved.Program).Text(resolved.Registered).Text(resolved.Version)
	}
	return h.Sum()
}

func (p *Plan) settingsHash(stop *optsweepv1.Stop, numericalVersion int) canon.Sum {
	h := canon.New("settings").Int(numericalVersion).
		Optional(stop.Gradient).Optional(stop.RelativeGradient).Optional(stop.Step).Optional(stop.FChange).Optional(stop.Distance).
		Uint(uint64(stop.GetIterations())).
		Bool(stop.Evaluations != nil).Uint(uint64(stop.GetEvaluations())).
		Bool(stop.Time != nil).Uint(uint64(stop.GetTime().AsDuration())).
		Texts(p.record).Uint(p.sweep.GetSeed())
	if k := p.sweep.GetTimings(); k > 0 {
		h.Text("timings").Int(int(k))
	}
	if stop.GradientMax != nil || stop.RelativeFChange != nil {
		h.Text("stop").Optional(stop.GradientMax).Optional(stop.RelativeFChange)
	}
	if p.noise != nil {
		h.Text("noise").Float(p.noise.Relative).Float(p.noise.Absolute)
	}
	// A time compares only with those taken beside it, so a task is another one in other company.
	if p.sweep.GetSameWorker() {
		var company []string
		for _, s := range p.solvers {
			company = append(company, string(s.hash[:]))
		}
		slices.Sort(company)
		h.Text("same_worker").Texts(slices.Compact(company))
	}
	return h.Sum()
}
