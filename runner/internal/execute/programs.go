package execute

import (
	"context"

	"github.com/optsweep/optsweep/kernels/minimize"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
)

// Code joins what a result records of its programs, as Task.stored_code does. It is empty if there were none.
func Code(p *optsweepv1.Provenance) string {
	if p.GetSolverCode() == "" && p.GetProblemCode() == "" {
		return ""
	}
	return p.GetSolverCode() + "\n" + p.GetProblemCode()
}

// confirm returns the answer that a task's stored result stands, or nil if the task must be solved.
func (e *Executor) confirm(ctx context.Context, t *optsweepv1.Task, job program.Job) (*optsweepv1.Result, error) {
	if t.GetStoredCode() == "" {
		return nil, nil
	}
	if job.Program != "" {
		code, err := e.programs.SolverCode(ctx, job.Call)
		if err != nil {
			return nil, err
		}
		e.origin.SolverCode = &code
	}
	if Code(e.origin) != t.StoredCode {
		return nil, nil
	}
	result := Unsolved(optsweepv1.Status_STATUS_SKIPPED, "the programs are those of the stored result")
	result.Unchanged = new(true)
	return result, nil
}

func (e *Executor) inProgram(ctx context.Context, job program.Job) solveFunc {
	return func(solves int64) (last minimize.Result, s sample, err error) {
		for s.solves < solves {
			o, err := e.programs.Solve(ctx, job)
			if o.Code != "" {
				e.origin.SolverCode = &o.Code
			}
			if err != nil {
				return last, s, err
			}
			last = o.Result
			s = s.plus(sample{
				solves: 1, cpu: o.CPUSeconds, wall: o.WallSeconds,
				solver: o.Counters[program.SolverSeconds], protocol: o.Counters[program.ProtocolSeconds],
			})
		}
		return last, s, nil
	}
}
