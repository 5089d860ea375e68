package source

import (
	"iter"
	"runtime"
	"sync"
)

// inParallel converts the items on all cores and passes the results to use in their order, until it fails.
// Turning numbers into text and back is most of the work of a report.
func inParallel[In, Out any](items iter.Seq[In], convert func(In) Out, use func(Out) error) error {
	const batchSize = 64 // small, since one row may hold megabytes
	type batch struct {
		in   []In
		out  []Out
		done sync.WaitGroup
	}
	var pending []*batch
	defer func() {
		for _, b := range pending {
			b.done.Wait()
		}
	}()
	filling := &batch{}
	// advance starts on the batch that is filling, and uses the oldest until few enough are left.
	advance := func(left int) error {
		b := filling
		b.done.Go(func() {
			for _, item := range b.in {
				b.out = append(b.out, convert(item))
			}
		})
		for pending, filling = append(pending, b), new(batch); len(pending) > left; pending = pending[1:] {
			pending[0].done.Wait()
			for _, out := range pending[0].out {
				if err := use(out); err != nil {
					return err
				}
			}
		}
		return nil
	}
	for item := range items {
		if filling.in = append(filling.in, item); len(filling.in) == batchSize {
			if err := advance(4 * min(runtime.GOMAXPROCS(0), 4)); err != nil {
				return err
			}
		}
	}
	return advance(0)
}
