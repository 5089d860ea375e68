package minimize

import (
	"context"
	"errors"
)

// solveInterruptibly is solve, but the context can also end the run in the middle of a long evaluation. That
// includes the start's: f is then NaN.
func (r *run) solveInterruptibly(options Options) *ending {
	r.model.SetCheckpoint(r.checkpoint)
	defer r.model.SetCheckpoint(nil)
	return r.solve(options)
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
