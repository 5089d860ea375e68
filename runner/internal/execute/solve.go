package execute

import (
	"context"
	"math"
	"time"

	"github.com/optsweep/optsweep/internal/eager"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// maxSolvers bounds the solvers that an executor keeps.
const maxSolvers = 256

// solver spares a tiny task the resolving of options. Tasks with one solver share one message, which nobody changes.
func (e *Executor) solver(t *optsweepv1.Task) (solver *minimize.Solver, err error) {
	if solver = e.solvers[t.GetSolver()]; solver != nil {
		return solver, nil
	}
	if len(e.solvers) >= maxSolvers {
		clear(e.solvers)
	}
	if solver, err = solverOf(t); err == nil {
		e.solvers[t.GetSolver()] = solver
	}
	return solver, err
}

func solverOf(t *optsweepv1.Task) (*minimize.Solver, error) {
	if t.GetSolver().GetProgram() != "" {
		return program.Solver()
	}
	return task.Solver(t.GetSolver())
}

// solve runs the task on the problem that was compiled last. Its numbers and counts are those of the first solve.
func (e *Executor) solve(ctx context.Context, t *optsweepv1.Task, p *optsweepv1.Problem, solver *minimize.Solver, memoryLimit int64) (*optsweepv1.Result, error) {
	job, err := e.job(t, memoryLimit)
	if err != nil {
		return nil, err
	}
	job.Settings.Reserve = e.reserver(ctx)
	if p.GetProgram() != "" || job.Program != "" { // waiting for one is slower on a locked thread
		e.watch.releaseThread()
	}
	var remote *program.Remote
	if p.GetProgram() != "" {
		if remote, err = e.openProblem(ctx, p, &job); err != nil {
			return nil, err
		}
		defer remote.Close()
	}
	if result, err := e.confirm(ctx, t, job); result != nil || err != nil {
		return result, err
	}
	solve := e.inProcess(ctx, solver, job)
	if t.GetSolver().GetProgram() != "" {
		solve = e.inProgram(ctx, job)
	}
	if remote != nil {
		solve = withProblemTime(solve, remote, job.Program != "")
	}
	if t.GetTimings() > 0 {
		eager.Begin()
		defer eager.End()
	}
	outcome, first, err := solve(1)
	if err != nil {
		return nil, err
	}
	samples := []sample{first}
	// A run that met its time limit would only meet it again.
	timed := t.GetTimings() > 0 && outcome.Status != minimize.TimeLimit && outcome.Status != minimize.Skipped
	if timed {
		if samples, err = takeSamples(int(t.GetTimings()), first, solve); err != nil {
			return nil, err
		}
	}
	if remote != nil {
		auditDerivatives(ctx, remote, job, &outcome)
	}
	result := resultMessage(&outcome, solver.Method(), t.GetRecord())
	if problem.ModelOf(job.Problem).Maximize {
		negate(result)
	}
	if timed {
		result.Detail.Timings = timingMessages(samples)
	}
	setTimes(result, samples)
	return result, nil
}

// job gathers the arguments of a solve. A method in this process needs only some of them.
func (e *Executor) job(t *optsweepv1.Task, memoryLimit int64) (job program.Job, err error) {
	job.Problem, job.Sweep = e.last.problem, t.GetSweepId()
	if s := t.GetSolver(); s.GetProgram() != "" {
		job.Program, job.Options, job.Timeout = s.Program, s.Options.AsMap(), s.Timeout.AsDuration()
	}
	if budget := t.GetStop().GetTime(); budget != nil {
		job.Budget = new(budget.AsDuration())
	}
	if job.Start, err = e.last.startAt(task.Start(t)); err != nil {
		return job, err
	}
	job.Settings, err = task.Settings(t, e.last.definition)
	job.Settings.MemoryLimit, job.Settings.Seed = memoryLimit, methodSeed(t, e.last.fingerprint)
	return job, err
}

// inProcess reads the clocks once for all the solves, since that takes as long as the shortest of them.
func (e *Executor) inProcess(ctx context.Context, solver *minimize.Solver, job program.Job) solveFunc {
	return func(solves int64) (outcome minimize.Result, s sample, err error) {
		ctx := ctx
		if job.Budget != nil {
			var stop context.CancelFunc
			ctx, stop = StartClock(ctx, min(*job.Budget, math.MaxInt64/time.Duration(solves))*time.Duration(solves))
			defer stop()
		}
		if job.Limited != nil {
			defer job.Limited(ctx)()
		}
		s.cpu, s.wall = e.watch.time(func() {
			for ; s.solves < solves && err == nil; s.solves++ {
				outcome, err = solver.Solve(ctx, job.Problem, job.Start, job.Settings)
			}
		})
		return outcome, s, err
	}
}
