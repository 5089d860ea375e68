package execute

import (
	"context"
	"slices"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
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

// openProblem puts a problem's program into the job. The caller must close it.
func (e *Executor) openProblem(ctx context.Context, p *optsweepv1.Problem, job *program.Job) (*program.Remote, error) {
	call := program.Call{Program: p.Program, Sweep: job.Sweep, Timeout: p.Timeout.AsDuration(), Budget: job.Budget}
	remote, err := e.programs.OpenProblem(ctx, call, p.Parameters, project(job.Start, problem.ModelOf(job.Problem)))
	if err != nil {
		return nil, err
	}
	e.origin.ProblemCode = new(remote.Code())
	definition := *e.last.definition
	definition.Source = remote
	if job.Problem, err = definition.Build(len(job.Start)); err != nil {
		remote.Close()
		return nil, err
	}
	job.Limited = remote.Limit
	return remote, nil
}

// auditDerivatives checks a problem's program at the point where a run ended of itself. That is no part of the run's
// counts or times, and has a time limit as long as the run's.
func auditDerivatives(ctx context.Context, remote *program.Remote, job program.Job, outcome *minimize.Result) {
	switch outcome.Status {
	case minimize.Skipped, minimize.TimeLimit, minimize.NonFinite, minimize.Unbounded:
		return
	}
	if job.Budget != nil {
		var stop context.CancelFunc
		ctx, stop = StartClock(ctx, *job.Budget)
		defer stop()
		defer remote.Limit(ctx)()
	}
	remote.Audit(outcome, problem.ModelOf(job.Problem), job.Start)
}

// project returns the point nearest to x within the model's bounds.
func project(x []float64, m *problem.Model) []float64 {
	x = slices.Clone(x)
	for i, lower := range m.Lower {
		x[i] = max(x[i], lower)
	}
	for i, upper := range m.Upper {
		x[i] = min(x[i], upper)
	}
	return x
}

// withProblemTime adds the processor time of a problem's program to the solves'. For a solver that is a program too,
// theirs counts the wait for each evaluation, which this replaces.
func withProblemTime(solve solveFunc, remote *program.Remote, countsWaiting bool) solveFunc {
	return func(solves int64) (minimize.Result, sample, error) {
		cpuBefore, waitedBefore := remote.Clock()
		outcome, s, err := solve(solves)
		cpu, waited := remote.Clock()
		if countsWaiting {
			s.cpu = max(0, s.cpu-(waited-waitedBefore))
		}
		s.problem = cpu - cpuBefore
		s.cpu += s.problem
		if outcome.Counters != nil {
			outcome.Counters[program.ProblemSeconds] = s.problem
		}
		return outcome, s, err
	}
}
