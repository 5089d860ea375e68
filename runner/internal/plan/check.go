package plan

import (
	"context"

	"google.golang.org/protobuf/proto"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Check is New for a sweep from anywhere. It also holds the message to MaxBytes, and checks every formula and
// start at every size, so that no task of the plan can fail for a mistake in the sweep.
func Check(s *optsweepv1.Sweep) (*Plan, error) { return CheckUntil(context.Background(), s) }

// CheckUntil is Check, but gives up between two problems or sizes once ctx has ended.
func CheckUntil(ctx context.Context, s *optsweepv1.Sweep) (*Plan, error) {
	if size := proto.Size(s); size > MaxBytes {
		return nil, faultf("the sweep takes %d MiB with its data and matrices, and may take %d MiB: split it", size>>20, MaxBytes>>20)
	}
	p, err := New(s)
	if err != nil {
		return nil, err
	}
	for _, b := range p.blocks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e := &p.entries[b.entry]
		if f := p.checkBlock(e, b.n); f != nil {
			return nil, f.ofProblem(e.name()).in("problems", b.entry)
		}
	}
	return p, nil
}

func (p *Plan) checkBlock(e *entry, n int) *Fault {
	d := *e.definition
	if d.New != nil && d.Start.IsZero() {
		d.Start.Repeat = []float64{0} // stands for the start that only its workers know
	}
	if err := d.Check(n); err != nil {
		return blame(err)
	}
	if p.stop.Distance != nil && d.Minimizer.IsZero() {
		return faultf("the stop rule distance needs a known minimiser, and this problem has no minimizer")
	}
	for k, s := range e.starts {
		if err := d.CheckStart(n, task.StartOf(s.resolved)); err != nil {
			return blame(err).ofStart(s.label).in("starts", k)
		}
	}
	return nil
}
