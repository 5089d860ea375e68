package execute

import (
	"context"
	"errors"
)

// Only the run knows what it will allocate, and only the worker knows what its other runs hold.

type memoryKey struct{}

// WithMemory returns a context under which a run asks grant before it grows to so many bytes. If that returns false
// the run ends at once, with an error that says nothing about its task.
func WithMemory(ctx context.Context, grant func(bytes int64) bool) context.Context {
	return context.WithValue(ctx, memoryKey{}, grant)
}

var errNoRoom = errors.New("the worker has no room for this task now")

// reserver returns the Reserve of a run on the problem that was compiled last, whose data count as part of the run.
func (e *Executor) reserver(ctx context.Context) func(bytes int64) error {
	grant, _ := ctx.Value(memoryKey{}).(func(int64) bool)
	data := e.last.dataBytes
	return func(bytes int64) error {
		e.reserved = max(e.reserved, bytes)
		if grant != nil && !grant(bytes+data) {
			return errNoRoom
		}
		return nil
	}
}
