package program

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"
)

// ProblemSeconds is the counter of the processor time that a problem's program took.
const ProblemSeconds = "problem_seconds"

const problemFailed = "the problem failed"

// maxRows bounds a program's residuals, and its constraints.
const maxRows = 10_000_000

// The derivatives that a problem's program may offer.
const (
	offersGradient = 1 << iota
	offersResidualJacobian
	offersJacobian
)

// EvaluationError is the value of the panic with which a Remote's evaluation fails.
type EvaluationError struct {
	error
	reported bool
}

// RefusesPoint tells the judge that the program itself reported the error, as for a logarithm of 0, and can go on.
func (e EvaluationError) RefusesPoint() bool { return e.reported }

// Remote is a problem's program, held for one task. It is a problem.Source, of the size of the task's start.
type Remote struct {
	Named
	pool *Pool
	m    *member
	call Call
	// unwatch detaches the program from the task's context.
	unwatch func()

	// What the program said of the problem.
	n, residuals, constraints        int
	offers                           uint64
	constraintLower, constraintUpper []float64

	checkpoint func()
	// failure, once set, is why the program has gone, and quit says that it went of its own accord.
	failure error
	quit    bool
	waited  time.Duration
	// cpu is the program's last reading of its processor time, and waitedThen what waited was at that moment.
	cpu        float64
	waitedThen time.Duration
}

// OpenProblem has a program describe its problem at the size of start, where it may evaluate to that end. The caller
// must close the result.
func (p *Pool) OpenProblem(ctx context.Context, call Call, parameters map[string]float64, start []float64) (*Remote, error) {
	for {
		m, err := p.acquire(ctx, call, asProblem)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", problemFailed, err)
		}
		r := &Remote{Named: Named(call.Program), pool: p, m: m, call: call, unwatch: m.abortAfter(ctx), n: len(start)}
		err = r.describe(parameters, start)
		if err == nil {
			m.used, r.waited = true, 0
			return r, nil
		}
		r.Close()
		if !errors.Is(err, errGone) {
			return nil, err
		}
	}
}

// Close gives the program back to its pool.
func (r *Remote) Close() {
	r.unwatch()
	if r.failure == nil {
		r.pool.release(r.m)
	}
}

// Code is the hash of the program's script, with the versions that it declared.
func (r *Remote) Code() string { return r.m.code }

// Limit lets the end of ctx interrupt an evaluation, by killing the program, until stop is called.
func (r *Remote) Limit(ctx context.Context) (stop func()) { return r.m.abortAfter(ctx) }

// Clock returns the seconds of processor time that the program has taken, and those for which its evaluations were
// waited on. A program that does not tell, or has gone, is taken to have computed all through those since the last call.
func (r *Remote) Clock() (cpu, waited float64) {
	evaluating := r.waited
	reading := math.NaN()
	if r.failure == nil {
		r.m.begin(kindTime)
		if r.exchange(exactly(1), r.call.silence()) == nil {
			reading = r.m.number(0)
		}
	}
	if reading >= r.cpu && !math.IsInf(reading, 1) {
		r.cpu = reading
	} else {
		r.cpu += (evaluating - r.waitedThen).Seconds()
	}
	r.waited, r.waitedThen = evaluating, evaluating
	return r.cpu, evaluating.Seconds()
}

func (r *Remote) describe(parameters map[string]float64, start []float64) error {
	if parameters == nil {
		parameters = map[string]float64{} // an object, not null
	}
	settings, err := json.Marshal(map[string]any{"parameters": parameters})
	if err != nil {
		return err
	}
	w := r.m.wire
	w.begin(kindProblem)
	w.addCount(r.n)
	w.addNumbers(start...)
	w.next = append(w.next, settings...)
	limit := r.call.silence()
	if r.call.Budget != nil {
		limit = min(limit, max(*r.call.Budget, r.call.startLimit()))
	}
	const counts = 3
	if err := r.exchange(span{8 * counts, 8 * (counts + 2*maxRows)}, limit); err != nil {
		if r.m.used && r.quit {
			return errGone
		}
		return err
	}
	count := func(i int) uint64 { return binary.LittleEndian.Uint64(w.body[8*i:]) }
	offers, residuals, constraints := count(0), count(1), count(2)
	switch {
	case residuals > maxRows || constraints > maxRows:
		return r.fail(violationf("declared %d residuals and %d constraints: want at most %d of each", residuals, constraints, maxRows), 0)
	case uint64(len(w.body)) != 8*(counts+2*constraints):
		return r.fail(violationf("described %d constraints in %d bytes: want %d", constraints, len(w.body), 8*(counts+2*constraints)), 0)
	}
	r.offers, r.residuals, r.constraints = offers, int(residuals), int(constraints)
	r.constraintLower = w.vector(make([]float64, r.constraints), counts)
	r.constraintUpper = w.vector(make([]float64, r.constraints), counts+r.constraints)
	return nil
}

// evaluate fills dst with the answer to a request at x. It panics with an EvaluationError if there is none.
func (r *Remote) evaluate(request kind, dst, x []float64) {
	err := r.failure
	if err == nil {
		r.m.begin(request)
		r.m.addNumbers(x...)
		err = r.exchange(exactly(len(dst)), r.call.silence())
	}
	if err == nil {
		r.m.vector(dst, 0)
		return
	}
	if r.checkpoint != nil && errors.Is(context.Cause(r.m.aborted), context.DeadlineExceeded) {
		r.checkpoint() // ends the run at its time limit
	}
	panic(EvaluationError{error: err, reported: r.failure == nil})
}

// exchange sends the message that was begun, and reads a reply of that length or the program's report of an error.
func (r *Remote) exchange(reply span, limit time.Duration) error {
	answer, waited, err := r.m.exchange(r.m.watch, limit, func(k kind) (span, bool) {
		if k == kindError {
			return span{0, maxTextBytes}, true
		}
		return reply, k == kindReply
	})
	r.waited += waited
	switch {
	case err != nil:
		return r.fail(err, limit)
	case answer == kindError:
		return errors.New(problemFailed + after(": ", excerpt(r.m.body)))
	}
	return nil
}

// fail ends the program, whose link has failed with err.
func (r *Remote) fail(err error, limit time.Duration) error {
	r.quit = r.m.aborted.Err() == nil && !errors.As(err, new(violation))
	r.failure = errors.New(problemFailed + ": " + r.m.explain(err, limit) + r.m.stderr.clause())
	return r.failure
}
