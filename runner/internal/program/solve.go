package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// The counters that tell a program's own time from the protocol's. They are absent if it did not report its time.
const (
	SolverSeconds   = "solver_seconds"
	ProtocolSeconds = "protocol_seconds"
)

// overtime lets a program that is past its time limit come with its next message, and so be stopped, not killed.
const overtime = 250 * time.Millisecond

// Job is one solve by a program.
type Job struct {
	Call
	Options map[string]any

	Problem  problem.Problem
	Start    []float64
	Settings minimize.Settings
	// Limited, unless nil, is told the context that bounds the solve, until the function that it returns is called.
	Limited func(context.Context) (stop func())
}

// Outcome is a result with its times. They cover the solver and the evaluations, and leave out the protocol if the
// program reported its own.
type Outcome struct {
	minimize.Result
	CPUSeconds, WallSeconds float64
	// Code is the hash of the program's script, with the versions that it declared. It is set with an error too.
	Code string
}

// errGone is the failure of a program that ended between two solves, as one that makes a single solve does.
var errGone = errors.New("the program has gone")

// SolverCode starts the solver, unless it is running, and says what code it runs.
func (p *Pool) SolverCode(ctx context.Context, call Call) (string, error) {
	m, err := p.acquire(ctx, call, asSolver)
	if err != nil {
		return "", err
	}
	defer p.release(m)
	return m.code, nil
}

// Solve has a program solve a problem. Its error says how the program failed, with the end of its standard error.
func (p *Pool) Solve(ctx context.Context, job Job) (Outcome, error) {
	for {
		m, err := p.acquire(ctx, job.Call, asSolver)
		if err != nil {
			return Outcome{}, err
		}
		if outcome, err := p.solveWith(ctx, m, job); !errors.Is(err, errGone) {
			outcome.Code = m.code
			return outcome, err
		}
	}
}

func (p *Pool) solveWith(ctx context.Context, m *member, job Job) (Outcome, error) {
	c := &conversation{wire: m.wire, options: job.Options, handles: m.declared.handles, timeout: job.silence(), watch: m.watch}
	defer func() { // also when the problem panics
		if m.used = m.used || c.begun; c.report != nil || !c.begun {
			p.release(m)
		} else {
			m.end()
		}
	}()
	solver, err := c.solver()
	if err != nil {
		return Outcome{}, err
	}
	if job.Budget != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *job.Budget)
		defer cancel()
	}
	defer m.abortAfter(ctx)()
	if job.Limited != nil {
		defer job.Limited(ctx)()
	}

	began := time.Now()
	result, err := solver.Solve(ctx, job.Problem, job.Start, job.Settings)
	elapsed := time.Since(began)
	outOfTime := errors.Is(context.Cause(m.aborted), context.DeadlineExceeded)
	switch {
	case err != nil:
		return Outcome{}, err
	case c.failure != nil && m.used && !c.heard && m.aborted.Err() == nil && !errors.As(c.failure, new(violation)):
		return Outcome{}, errGone
	case c.failure != nil && !outOfTime:
		what := m.explain(c.failure, c.timeout)
		return Outcome{}, errors.New(what + m.stderr.clause())
	case c.report != nil && c.report.Status == statusError && !c.stopped:
		m.retire() // which completes its standard error; and its state is in doubt
		message := "the solver failed" + after(": ", excerpt([]byte(c.report.Message))) + m.stderr.clause()
		c.report = nil
		return Outcome{}, errors.New(message)
	case outOfTime:
		m.end()
		c.report = nil
		result.Message += "; the program was killed"
	}
	if unhandled := problem.ModelOf(job.Problem).Features() & problem.Restrictions &^ solver.Method().Handles; unhandled != 0 {
		result.Message = fmt.Sprintf("the problem has %v, which the solver has not declared that it handles", unhandled)
	}
	if result.Status == minimize.TimeLimit {
		result.Message += m.stderr.clause()
	}
	return c.outcome(result, elapsed), nil
}

// Solver returns what stands for any program where only its name and the worker's memory matter.
func Solver() (*minimize.Solver, error) { return (&conversation{}).solver() }

func (c *conversation) solver() (*minimize.Solver, error) {
	return minimize.NewOwn(minimize.Method{Name: "the program", Handles: c.handles | problem.Equalities, Run: c.run}, nil)
}

// outcome takes the protocol's share out of the elapsed time.
func (c *conversation) outcome(result minimize.Result, elapsed time.Duration) Outcome {
	ours := (elapsed - c.waited).Seconds() // evaluating and judging, on one thread
	own := (c.waited - c.wasted).Seconds()
	ownCPU := own
	if r := c.report; r != nil && r.Seconds != nil && result.Counters != nil {
		own = min(*r.Seconds, c.waited.Seconds())
		ownCPU = *cmp.Or(r.CPUSeconds, &own)
		result.Counters[SolverSeconds], result.Counters[ProtocolSeconds] = own, c.waited.Seconds()-own
	}
	return Outcome{Result: result, CPUSeconds: ours + ownCPU, WallSeconds: ours + own}
}
