package execute

import (
	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// sifObstacle says why a task on a SIF file is skipped, if that shows before its cards are run, which may take seconds.
func sifObstacle(t *optsweepv1.Task, p *optsweepv1.Problem, solver *minimize.Solver) string {
	if p.GetSif() == nil {
		return ""
	}
	if reason := p.Sif.Unreadable; reason != "" {
		return sif.Unreadable(reason).Error()
	}
	definition, err := task.Definition(p)
	if err != nil || t.GetSolver().GetProgram() != "" { // a program says for itself what it handles
		return ""
	}
	outline, err := definition.Outline(int(t.GetN()))
	if err != nil { // building reports it
		return ""
	}
	return solver.Method().Mismatch(outline.Features)
}
