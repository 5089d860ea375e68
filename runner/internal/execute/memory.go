package execute

import "context"

// Only the run knows what it will allocate, and only the worker knows what its other runs hold.

type memoryKey struct{}

// WithMemory returns a context under which a run asks grant before it grows to so many bytes. If that returns false
// the run ends at once, with an error that says nothing about its task.
func WithMemory(ctx context.Context, grant func(bytes int64) bool) context.Context {
	return context.WithValue(ctx, memoryKey{}, grant)
}
