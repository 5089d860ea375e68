package minimize

import (
	"context"
	"errors"

	"github.com/optsweep/optsweep/kernels/problem"
)

// solveInterruptibly is solve, but the context can also end the run in the middle of a long evaluation. That
// includes the start's: f is then NaN.
func (r *run) solveInterruptibly(options Options) *ending {
	p, can := r.problem.(problem.Checkpointer)
	if !can {
		return r.solve(options)
	}
	p.SetCheckpoint(r.checkpoint)
	defer p.SetCheckpoint(nil)
	return r.guarded(func() error { return r.solve(options) }) // concluding may evaluate too
}

func (r *run) checkpoint() {
	switch err := r.eval.ctx.Err(); {
	case err == nil:
	case !errors.Is(err, context.DeadlineExceeded):
		panic(&ending{cancelled: err})
	default:
		panic(endWith(TimeLimit, "the time limit passed in the middle of an evaluation"))
	}
}
