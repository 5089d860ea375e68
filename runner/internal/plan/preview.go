package plan

import (
	"fmt"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

const (
	// mostCompiled bounds the sizes at which Preview compiles a formula, since that takes memory.
	mostCompiled = 100_000
	// slowOperations is a tenth of a second or so.
	slowOperations = 1e8
)

// Preview tells what a sweep will do, without running any of it.
type Preview struct {
	// Skips lists the pairings that are sure to be skipped. A method may find more reasons once it runs, such as a
	// factorisation that needs too much memory.
	Skips []Skip
	// Warnings name the problems that are very slow to evaluate.
	Warnings []string
	// Solvers has an item for each solver of the sweep.
	Solvers []SolverPreview
}

// Skip is a group whose solver cannot run on its problem.
type Skip struct {
	Group
	Reason string
}

// SolverPreview sums up one solver's tasks.
type SolverPreview struct {
	Tasks, Skipped int
	// Memory is the most bytes that one of the tasks that run needs. MayNeedMore says that some will find out only as
	// they run, from the size of a factor or because the solver is a user's own.
	Memory      int64
	MayNeedMore bool
}

// Preview looks ahead at a checked plan, for workers with the given limit on a task's memory.
func (p *Plan) Preview(memoryLimit int64) (Preview, error) {
	preview := Preview{Solvers: make([]SolverPreview, len(p.solvers))}
	for k, b := range p.blocks {
		e := &p.entries[b.entry]
		t, err := traitsOf(e, b.n)
		if err != nil {
			return Preview{}, err
		}
		if t.operations > slowOperations {
			preview.Warnings = append(preview.Warnings, fmt.Sprintf("%s at n = %d takes about %s operations for each gradient: consider a budget of time",
				e.name(), b.n, display.Scientific(float64(t.operations), 1)))
		}
		for s := range p.solvers {
			g, sum := p.Group(k*len(p.solvers)+s), &preview.Solvers[s]
			sum.Tasks += g.Count
			if reason := t.obstacle(&p.solvers[s], g.Memory > memoryLimit); reason != "" {
				sum.Skipped += g.Count
				preview.Skips = append(preview.Skips, Skip{g, reason})
			} else {
				sum.Memory = max(sum.Memory, g.Memory)
				kernel := p.solvers[s].kernel
				sum.MayNeedMore = sum.MayNeedMore || kernel == nil || kernel.MemoryIsLowerBound(t.features)
			}
		}
	}
	return preview, nil
}

// traits holds what is known of a problem at one size.
type traits struct {
	features     problem.Features
	notQuadratic bool
	unreadable   bool
	operations   int64
}

func traitsOf(e *entry, n int) (traits, error) {
	d := e.definition
	outline, err := d.Outline(n)
	t := traits{features: outline.Features}
	_, t.unreadable = d.Source.(sif.Unreadable)
	if d.New != nil {
		t.features |= ^problem.Restrictions // only its workers know what it offers
	}
	if err != nil || d.Source != nil || d.New != nil || n > mostCompiled {
		return t, err
	}
	m, err := d.Model(n)
	if err != nil {
		return t, err
	}
	if f, isFormula := m.Problem.(*formula.Function); isFormula {
		t.notQuadratic, t.operations = !f.IsQuadratic(), f.Operations()
	}
	return t, nil
}

func (t traits) obstacle(s *solver, pastMemoryLimit bool) string {
	method := minimize.Method{Handles: problem.Restrictions} // only a solver that we do not have can say otherwise
	if s.kernel != nil {
		method = s.kernel.Method()
	}
	switch {
	case t.unreadable:
		return "the SIF file cannot be read"
	case method.Mismatch(t.features&problem.Restrictions|method.Needs) != "":
		return "the method does not handle the problem's " + (t.features & problem.Restrictions &^ method.Handles).String()
	case method.Mismatch(t.features) != "":
		return "the method needs " + (method.Needs &^ t.features).String()
	case pastMemoryLimit:
		return "past the memory limit"
	case t.notQuadratic && method.Name == "linear-cg":
		return "the method needs a quadratic"
	}
	return ""
}
